/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbiseeker.h"

#include "common/vbi/detect/counter.h"
#include "vbi/gststdvbiparsedebug.h"

typedef struct {
  GstStdVbiFrameMap map; /* the frame size is 0 until it is set */
  GstStdVbiAudio audio;
  guint64 n_lost; /* frames, by the counter */
  GstStdVbiSeek last_seek;
  GstClockTime position;
} State;

struct GstStdVbiSeeker {
  GstPad *sinkpad;
  GMutex lock;
  State state;
};

GstStdVbiSeeker *
gst_std_vbi_seeker_new (GstPad *sinkpad)
{
  GstStdVbiSeeker *self = g_new0 (GstStdVbiSeeker, 1);

  self->sinkpad = sinkpad;
  g_mutex_init (&self->lock);
  gst_std_vbi_seeker_reset (self);
  return self;
}

void
gst_std_vbi_seeker_free (GstStdVbiSeeker *self)
{
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
gst_std_vbi_seeker_reset (GstStdVbiSeeker *self)
{
  g_mutex_lock (&self->lock);
  self->state = (State){ .position = GST_CLOCK_TIME_NONE,
    .last_seek.seqnum = GST_SEQNUM_INVALID };
  gst_segment_init (&self->state.last_seek.segment, GST_FORMAT_TIME);
  g_mutex_unlock (&self->lock);
}

/* Nothing is asked of upstream with the lock held, so callers work on a copy.
 */
static State
get_state (GstStdVbiSeeker *self)
{
  State state;

  g_mutex_lock (&self->lock);
  state = self->state;
  g_mutex_unlock (&self->lock);
  return state;
}

void
gst_std_vbi_seeker_set_position (GstStdVbiSeeker *self, GstClockTime position)
{
  g_mutex_lock (&self->lock);
  self->state.position = position;
  g_mutex_unlock (&self->lock);
}

static gboolean
count_stored_frames (GstStdVbiSeeker *self, const State *state, guint64 *frames)
{
  const gboolean audio = state->audio.rate != 0;
  gint64 size;

  if (!gst_pad_peer_query_duration (
          self->sinkpad, audio ? GST_FORMAT_TIME : GST_FORMAT_BYTES, &size) ||
      size < 0)
    return FALSE;
  if (audio)
    size = gst_std_vbi_audio_time_to_bytes (&state->audio, size);
  *frames = gst_std_vbi_file_count_frames (
      &state->map.file, size + state->map.missing);
  return TRUE;
}

static guint64
get_offset (const State *state, guint64 index)
{
  return index ? index * state->map.file.frame_size - state->map.missing : 0;
}

/* The number of stored frame @index: by its counter if that is plausible, and
 * otherwise as if no frame were lost. */
static guint64
read_number (GstStdVbiSeeker *self, const State *state, guint64 index)
{
  const guint32 if_none_lost = state->map.first_counter + index;
  g_autoptr (GstBuffer) buffer = NULL;
  guint8 bytes[STD_VBI_COUNTER_SIZE];
  guint32 counter;

  if (gst_pad_pull_range (self->sinkpad,
          get_offset (state, index + 1) - sizeof bytes, sizeof bytes,
          &buffer) != GST_FLOW_OK ||
      gst_buffer_extract (buffer, 0, bytes, sizeof bytes) != sizeof bytes)
    return index;
  counter = std_vbi_counter_read (bytes + sizeof bytes);
  return std_vbi_counter_follows (if_none_lost, counter)
      ? index + (counter - if_none_lost)
      : index;
}

void
gst_std_vbi_seeker_set_map (GstStdVbiSeeker *self, const GstStdVbiFrameMap *map,
    const GstStdVbiAudio *audio)
{
  State state = { *map, *audio };
  guint64 frames;

  if (map->counted && GST_PAD_MODE (self->sinkpad) == GST_PAD_MODE_PULL &&
      count_stored_frames (self, &state, &frames) && frames > 0)
    state.n_lost = read_number (self, &state, frames - 1) - (frames - 1);

  g_mutex_lock (&self->lock);
  self->state.map = state.map;
  self->state.audio = state.audio;
  self->state.n_lost = state.n_lost;
  g_mutex_unlock (&self->lock);
}

/* A number of frames in @format, or -1. */
static gint64
frames_in_format (const State *state, guint64 frames, GstFormat format)
{
  if (format == GST_FORMAT_TIME)
    return gst_std_vbi_frames_to_time (state->map.file.info.lines, frames);
  return format == GST_FORMAT_DEFAULT ? (gint64) frames : -1;
}

static gint64
get_duration (GstStdVbiSeeker *self, const State *state, GstFormat format)
{
  guint64 frames;

  return count_stored_frames (self, state, &frames)
      ? frames_in_format (state, frames + state->n_lost, format)
      : -1;
}

/* Applies the seek in @event to @segment, which is in time. */
static gboolean
apply_seek (guint lines, GstEvent *event, GstSegment *segment)
{
  GstSeekType start_type, stop_type;
  GstSeekFlags flags;
  GstFormat format;
  gint64 start, stop;
  gdouble rate;

  gst_event_parse_seek (
      event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  if (rate <= 0 ||
      (format != GST_FORMAT_TIME && format != GST_FORMAT_DEFAULT) ||
      flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE)
    return FALSE;
  if (format == GST_FORMAT_DEFAULT) {
    if (start_type != GST_SEEK_TYPE_SET || stop_type == GST_SEEK_TYPE_END)
      return FALSE;
    start = gst_std_vbi_frames_to_time (lines, MAX (start, 0));
    if (stop >= 0)
      stop = gst_std_vbi_frames_to_time (lines, stop);
  }
  if (start_type == GST_SEEK_TYPE_NONE) {
    start_type = GST_SEEK_TYPE_SET;
    start = segment->position;
  }
  if (start_type == GST_SEEK_TYPE_SET && start > 0 &&
      flags & GST_SEEK_FLAG_KEY_UNIT)
    start = gst_std_vbi_frames_to_time (
        lines, gst_std_vbi_time_to_frames (lines, start));
  if (start_type == GST_SEEK_TYPE_SET && stop_type == GST_SEEK_TYPE_SET &&
      stop >= 0 && start > stop)
    return FALSE;
  return gst_segment_do_seek (segment, rate, GST_FORMAT_TIME, flags, start_type,
      start, stop_type, stop, NULL);
}

GstStdVbiSeekVerdict
gst_std_vbi_seeker_plan (
    GstStdVbiSeeker *self, GstEvent *event, GstStdVbiSeek *seek)
{
  const State state = get_state (self);
  const guint lines = state.map.file.info.lines;

  if (!state.map.file.frame_size)
    return GST_STD_VBI_SEEK_REFUSED;
  if (gst_event_get_seqnum (event) == state.last_seek.seqnum)
    return GST_STD_VBI_SEEK_REPEATED;

  seek->seqnum = gst_event_get_seqnum (event);
  seek->segment = state.last_seek.segment;
  if (GST_CLOCK_TIME_IS_VALID (state.position))
    seek->segment.position = state.position;
  seek->segment.duration = get_duration (self, &state, GST_FORMAT_TIME);
  if (!apply_seek (lines, event, &seek->segment)) {
    GST_DEBUG_OBJECT (self->sinkpad, "refusing %" GST_PTR_FORMAT, event);
    return GST_STD_VBI_SEEK_REFUSED;
  }
  seek->frame = gst_std_vbi_time_to_frames (lines, seek->segment.start);
  GST_DEBUG_OBJECT (
      self->sinkpad, "seeking to frame %" G_GUINT64_FORMAT, seek->frame);

  g_mutex_lock (&self->lock);
  self->state.last_seek = *seek;
  g_mutex_unlock (&self->lock);
  return GST_STD_VBI_SEEK_ACCEPTED;
}

guint64
gst_std_vbi_seeker_locate (GstStdVbiSeeker *self, const GstStdVbiSeek *seek)
{
  const State state = get_state (self);
  guint64 low = seek->frame - MIN (state.n_lost, seek->frame);
  guint64 high = seek->frame;

  while (low < high) {
    const guint64 middle = low + (high - low) / 2;
    const guint64 number = read_number (self, &state, middle);
    guint64 frames;

    if (number >= seek->frame ||
        (count_stored_frames (self, &state, &frames) && middle >= frames))
      high = middle;
    else
      low = middle + 1;
  }
  return get_offset (&state, low);
}

gboolean
gst_std_vbi_seeker_seek_upstream (
    GstStdVbiSeeker *self, const GstStdVbiSeek *seek)
{
  const State state = get_state (self);
  GstSeekFlags flags = seek->segment.flags & GST_SEGMENT_FLAG_RESET
      ? GST_SEEK_FLAG_FLUSH
      : GST_SEEK_FLAG_NONE;
  GstFormat format = GST_FORMAT_BYTES;
  guint64 start = get_offset (&state, seek->frame);
  GstEvent *event;

  if (state.audio.rate) {
    /* A few samples early, since decoders round as they clip. */
    start =
        gst_std_vbi_audio_bytes_to_time (&state.audio, start - MIN (start, 8));
    format = GST_FORMAT_TIME;
    flags |= GST_SEEK_FLAG_ACCURATE;
  }
  event = gst_event_new_seek (
      1.0, format, flags, GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_NONE, -1);
  gst_event_set_seqnum (event, seek->seqnum);
  return gst_pad_push_event (self->sinkpad, event);
}

gboolean
gst_std_vbi_seeker_get_segment (
    GstStdVbiSeeker *self, guint32 seqnum, GstSegment *segment)
{
  const State state = get_state (self);

  if (seqnum == state.last_seek.seqnum)
    *segment = state.last_seek.segment;
  return seqnum == state.last_seek.seqnum;
}

static void
answer_seeking (GstStdVbiSeeker *self, const State *state, GstQuery *query)
{
  g_autoptr (GstQuery) upstream = gst_query_new_seeking (
      state->audio.rate ? GST_FORMAT_TIME : GST_FORMAT_BYTES);
  gboolean seekable = GST_PAD_MODE (self->sinkpad) == GST_PAD_MODE_PULL;
  GstFormat format;

  gst_query_parse_seeking (query, &format, NULL, NULL, NULL);
  if (!seekable && gst_pad_peer_query (self->sinkpad, upstream))
    gst_query_parse_seeking (upstream, NULL, &seekable, NULL, NULL);
  gst_query_set_seeking (query, format,
      seekable && frames_in_format (state, 0, format) == 0, 0,
      get_duration (self, state, format));
}

gboolean
gst_std_vbi_seeker_query (GstStdVbiSeeker *self, GstQuery *query)
{
  const State state = get_state (self);
  GstFormat format;
  gint64 value = -1;

  if (!state.map.file.frame_size)
    return FALSE;

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_DURATION:
      gst_query_parse_duration (query, &format, NULL);
      value = get_duration (self, &state, format);
      gst_query_set_duration (query, format, value);
      return value >= 0;
    case GST_QUERY_POSITION:
      gst_query_parse_position (query, &format, NULL);
      if (GST_CLOCK_TIME_IS_VALID (state.position)) {
        value = frames_in_format (&state,
            gst_std_vbi_time_to_frames (
                state.map.file.info.lines, state.position),
            format);
      }
      gst_query_set_position (query, format, value);
      return value >= 0;
    case GST_QUERY_SEEKING:
      answer_seeking (self, &state, query);
      return TRUE;
    default:
      g_return_val_if_reached (FALSE);
  }
}
