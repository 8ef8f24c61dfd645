/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-vbiparse
 * @title: vbiparse
 * @see_also: vbidec, vbienc
 *
 * Cuts a headerless VBI file into frames and times them: raw samples from a
 * capture card or a .tbc file, a driver's sliced lines, or Teletext packets.
 * Whatever the properties leave open is found from the content, and posted as a
 * `v4l2std-layout` message. Samples that were stored as FLAC come through an
 * audio decoder.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 filesrc location=old.vbi ! vbiparse ! vbidec \
 *     ! application/x-t42 ! filesink location=old.t42
 * gst-launch-1.0 filesrc location=old.flac ! decodebin ! vbiparse ! vbidec \
 *     ! teletextdec ! videoconvert ! autovideosink
 * ]|
 */

/* It is not a GstBaseParse. Frames have one size, so a byte offset and a time
 * give each other; the base class would search and index the file for that, and
 * read the part of a frame that straddles its cache twice. */
#include "shared/gststderror.h"
#include "vbi/gststdvbielements.h"
#include "vbi/gststdvbiidentifier.h"
#include "vbi/gststdvbiparsedebug.h"
#include "vbi/gststdvbiseeker.h"

GST_DEBUG_CATEGORY (gst_std_vbi_parse_debug);

/* A read is the whole frames that fit in this many bytes, or else one. Larger
 * reads make malloc trim and regrow its heap, and the page faults cost more
 * than the slicing. */
#define READ_SIZE (128 * 1024)

#define MAX_PACKETS_PER_FRAME 625

#define GST_TYPE_STD_VBI_PARSE (gst_std_vbi_parse_get_type ())
G_DECLARE_FINAL_TYPE (
    GstStdVbiParse, gst_std_vbi_parse, GST, STD_VBI_PARSE, GstElement)

struct _GstStdVbiParse {
  GstElement parent;
  GstPad *sinkpad, *srcpad;
  GstStdVbiSeeker *seeker;
  gboolean
      timed; /* atomic: upstream has times of its own, and does the seeks */

  /* Under the object lock. */
  GstStdVbiSettings settings;
  guint packets_per_frame;

  /* Under the stream lock. */
  GstStdVbiIdentifier *identifier; /* NULL until the input starts */
  GstStdVbiFramer *framer;
  GstStdVbiAudio audio;
  GstSegment segment;
  guint32 seqnum;
  GstClockTime start; /* the time of frame 0 */
  guint64 next_number; /* of a frame that would leave no gap */
  GList *held_events; /* sticky ones that came before the caps were known */
  gboolean need_stream_start, need_segment, need_audio_offset, discont;
  gboolean had_frames, warned_of_end, failed;
};

enum {
  PROP_PACKETS_PER_FRAME = GST_STD_VBI_SETTINGS_N_PROPERTIES,
};

G_DEFINE_FINAL_TYPE (GstStdVbiParse, gst_std_vbi_parse, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE (
    vbiparse, "vbiparse", GST_RANK_NONE, GST_TYPE_STD_VBI_PARSE);

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_STD_VBI_RAW_CAPS "; " GST_STD_VBI_SLICED_CAPS
                                              "; " GST_STD_VBI_PACKET_CAPS));

/* NULL until it is known. */
static const GstStdVbiFile *
get_file (GstStdVbiParse *self)
{
  const GstStdVbiFrameMap *map = gst_std_vbi_framer_get_map (self->framer);

  return map ? &map->file : NULL;
}

static GstClockTime
get_frame_time (GstStdVbiParse *self, guint64 number)
{
  return gst_std_vbi_frames_to_time (get_file (self)->info.lines, number);
}

static GstStdVbiIdentifier *
get_identifier (GstStdVbiParse *self)
{
  g_autoptr (GstCaps) caps = NULL;
  GstStdVbiInput input = { .timed = self->timed };
  gint64 size;

  if (self->identifier)
    return self->identifier;

  /* In pull mode no caps arrive, but a capsfilter still answers. */
  input.caps = caps = GST_PAD_MODE (self->sinkpad) == GST_PAD_MODE_PULL
      ? gst_pad_peer_query_caps (self->sinkpad, NULL)
      : gst_pad_get_current_caps (self->sinkpad);
  if (!self->audio.rate && !self->timed &&
      gst_pad_peer_query_duration (self->sinkpad, GST_FORMAT_BYTES, &size))
    input.size = MAX (size, 0);
  GST_DEBUG_OBJECT (self, "%" G_GUINT64_FORMAT " bytes of %" GST_PTR_FORMAT,
      input.size, caps);

  GST_OBJECT_LOCK (self);
  self->identifier = gst_std_vbi_identifier_new (
      GST_ELEMENT (self), &self->settings, self->packets_per_frame, &input);
  GST_OBJECT_UNLOCK (self);
  return self->identifier;
}

static gboolean
start_file (GstStdVbiParse *self, const GstStdVbiFile *file, GError **error)
{
  g_autoptr (GstCaps) caps = gst_std_vbi_info_to_caps (&file->info);

  if (!gst_pad_peer_query_accept_caps (self->srcpad, caps)) {
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION,
        "The file holds %s, which the next element does not take. Put vbidec "
        "or vbienc between them.",
        gst_structure_get_name (gst_caps_get_structure (caps, 0)));
    return FALSE;
  }
  GST_INFO_OBJECT (self,
      "frames of %" G_GSIZE_FORMAT " bytes: %" GST_PTR_FORMAT, file->frame_size,
      caps);
  gst_std_vbi_framer_set_file (self->framer, file, !self->timed);
  gst_std_vbi_seeker_set_map (
      self->seeker, gst_std_vbi_framer_get_map (self->framer), &self->audio);
  gst_pad_push_event (self->srcpad, gst_event_new_caps (caps));
  return TRUE;
}

/* Acts on what the identifier has just learnt, or on its @error, which it
 * takes. */
static gboolean
follow_identifier (GstStdVbiParse *self, GError *error)
{
  const GstStdVbiFile *file =
      gst_std_vbi_identifier_get_file (self->identifier);

  if (!error && file && !get_file (self))
    start_file (self, file, &error);
  if (error) {
    self->failed = TRUE;
    GST_STD_POST_ERROR (self, error);
    g_error_free (error);
  }
  return !self->failed;
}

static gboolean
identify (GstStdVbiParse *self, guint64 offset, GstBuffer *buffer)
{
  GError *error = NULL;

  if (self->failed)
    return FALSE;
  gst_std_vbi_identifier_push (get_identifier (self), offset, buffer, &error);
  return follow_identifier (self, error);
}

static gboolean
identify_at_end (GstStdVbiParse *self)
{
  GError *error = NULL;

  gst_std_vbi_identifier_finish (get_identifier (self), &error);
  return follow_identifier (self, error);
}

static void
push_event (GstStdVbiParse *self, GstEvent *event)
{
  if (self->seqnum != GST_SEQNUM_INVALID)
    gst_event_set_seqnum (event, self->seqnum);
  gst_pad_push_event (self->srcpad, event);
}

static void
push_pending_events (GstStdVbiParse *self)
{
  if (self->need_segment)
    push_event (self, gst_event_new_segment (&self->segment));
  self->need_segment = FALSE;

  for (GList *item = self->held_events; item; item = item->next)
    gst_pad_push_event (self->srcpad, item->data);
  g_clear_pointer (&self->held_events, g_list_free);
}

static GstFlowReturn
push_frame (GstStdVbiParse *self, GstBuffer *frame)
{
  if (!self->had_frames) {
    gst_std_vbi_seeker_set_map (
        self->seeker, gst_std_vbi_framer_get_map (self->framer), &self->audio);
  }
  self->had_frames = TRUE;
  push_pending_events (self);
  gst_std_vbi_seeker_set_position (self->seeker,
      gst_segment_to_stream_time (&self->segment, GST_FORMAT_TIME,
          MAX (GST_BUFFER_PTS (frame), self->segment.start)));
  return gst_pad_push (self->srcpad, frame);
}

/* Covers the frames that are missing before frame @number. */
static void
push_gap (GstStdVbiParse *self, guint64 number)
{
  guint64 start, stop;

  self->discont = TRUE;
  if (gst_segment_clip (&self->segment, GST_FORMAT_TIME,
          self->start + get_frame_time (self, self->next_number),
          self->start + get_frame_time (self, number), &start, &stop) &&
      stop > start) {
    push_pending_events (self);
    gst_pad_push_event (self->srcpad, gst_event_new_gap (start, stop - start));
  }
}

static GstFlowReturn
push_frames (GstStdVbiParse *self, gboolean at_end)
{
  GstFlowReturn flow = GST_FLOW_OK;
  GstBuffer *frame;
  guint64 number;

  while (flow == GST_FLOW_OK &&
      (frame = gst_std_vbi_framer_pull (self->framer, at_end, &number))) {
    if (number > self->next_number)
      push_gap (self, number);
    self->next_number = number + 1;
    gst_std_vbi_timestamp_frame (
        frame, get_file (self)->info.lines, self->start, number);
    if (GST_BUFFER_PTS (frame) >= self->segment.stop) {
      gst_buffer_unref (frame);
      return GST_FLOW_EOS;
    }
    GST_BUFFER_FLAGS (frame) &=
        ~(GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_GAP);
    if (self->discont)
      GST_BUFFER_FLAG_SET (frame, GST_BUFFER_FLAG_DISCONT);
    self->discont = FALSE;
    flow = push_frame (self, frame);
  }
  return flow;
}

/* Sends what is left at the end of the file, and says if that is cut short. */
static GstFlowReturn
finish (GstStdVbiParse *self)
{
  const guint64 size = gst_std_vbi_framer_get_offset (self->framer);
  g_autoptr (GError) problem = NULL;
  GstFlowReturn flow;

  if (self->failed)
    return GST_FLOW_ERROR;
  if (size == 0 && (self->timed || self->had_frames))
    return GST_FLOW_OK;
  if (size == 0) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("The file is empty."), (NULL));
    return GST_FLOW_ERROR;
  }
  if (!identify_at_end (self))
    return GST_FLOW_ERROR;

  flow = push_frames (self, TRUE);
  if (flow != GST_FLOW_OK)
    return flow;
  problem = gst_std_vbi_framer_finish (self->framer);
  if (problem && !self->had_frames && size < get_file (self)->unit_size) {
    GST_STD_POST_ERROR (self, problem);
    return GST_FLOW_ERROR;
  }
  if (problem && !self->warned_of_end)
    GST_STD_POST_WARNING (self, problem);
  self->warned_of_end |= problem != NULL;
  return flow;
}

/* Goes on in a new @segment, from where the framer is. */
static void
start_segment (GstStdVbiParse *self, const GstSegment *segment, guint32 seqnum)
{
  GST_DEBUG_OBJECT (self,
      "from byte %" G_GUINT64_FORMAT ", %" GST_SEGMENT_FORMAT,
      gst_std_vbi_framer_get_offset (self->framer), segment);
  self->segment = *segment;
  self->seqnum = seqnum;
  self->start = self->timed ? segment->start : 0;
  self->next_number = gst_std_vbi_framer_get_number (self->framer);
  self->need_segment = self->discont = TRUE;
}

/* Goes on from byte @offset of an input that has no times for its frames. */
static void
restart_at (GstStdVbiParse *self, guint64 offset, guint32 seqnum)
{
  GstSegment segment;

  gst_std_vbi_framer_restart (self->framer, offset);
  if (!gst_std_vbi_seeker_get_segment (self->seeker, seqnum, &segment)) {
    gst_segment_init (&segment, GST_FORMAT_TIME);
    if (get_file (self))
      segment.start = segment.time = segment.position =
          get_frame_time (self, gst_std_vbi_framer_get_number (self->framer));
  }
  start_segment (self, &segment, seqnum);
}

static GstBuffer *
take_audio (GstStdVbiParse *self, GstBuffer *buffer)
{
  if (self->need_audio_offset && self->had_frames &&
      GST_BUFFER_PTS_IS_VALID (buffer)) {
    restart_at (self,
        gst_std_vbi_audio_time_to_bytes (&self->audio, GST_BUFFER_PTS (buffer)),
        self->seqnum);
  }
  self->need_audio_offset = FALSE;
  return gst_std_vbi_audio_to_samples (&self->audio, buffer);
}

/* Whether @buffer, which has a time, is one frame of a capture. */
static gboolean
is_framed (GstStdVbiParse *self, GstBuffer *buffer)
{
  const GstStdVbiFile *file = get_file (self);
  const gsize size = gst_buffer_get_size (buffer);

  if (!file || size == 0 || !gst_pad_has_current_caps (self->sinkpad))
    return FALSE;
  return file->info.form == GST_STD_VBI_FORM_RAW ? size == file->frame_size
                                                 : size % file->unit_size == 0;
}

static GstFlowReturn
sink_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstStdVbiParse *self = GST_STD_VBI_PARSE (parent);
  guint64 offset;

  if (self->audio.rate)
    buffer = take_audio (self, buffer);
  offset = gst_std_vbi_framer_get_offset (self->framer);
  if (!identify (self, offset, buffer)) {
    gst_buffer_unref (buffer);
    return GST_FLOW_ERROR;
  }

  if (self->timed && GST_BUFFER_PTS_IS_VALID (buffer) &&
      gst_std_vbi_framer_get_available (self->framer) == 0) {
    if (is_framed (self, buffer))
      return push_frame (self, buffer);
    if (offset == 0)
      self->start = GST_BUFFER_PTS (buffer);
  }
  gst_std_vbi_framer_push (self->framer, buffer);
  return push_frames (self, FALSE);
}

static GstFlowReturn
pull_range (
    GstStdVbiParse *self, guint64 offset, gsize size, GstBuffer **buffer)
{
  const GstFlowReturn flow =
      gst_pad_pull_range (self->sinkpad, offset, size, buffer);

  if (flow != GST_FLOW_OK || gst_buffer_get_size (*buffer) > 0)
    return flow;
  gst_clear_buffer (buffer);
  return GST_FLOW_EOS;
}

/* Reads wherever the identifier looks. Frames are then read from the start. */
static GstFlowReturn
read_to_identify (GstStdVbiParse *self)
{
  const guint64 offset =
      gst_std_vbi_identifier_get_offset (get_identifier (self));
  g_autoptr (GstBuffer) buffer = NULL;
  const GstFlowReturn flow = pull_range (self, offset, READ_SIZE, &buffer);

  if (flow == GST_FLOW_OK)
    return identify (self, offset, buffer) ? flow : GST_FLOW_ERROR;
  if (flow != GST_FLOW_EOS)
    return flow;
  if (offset == 0)
    return finish (self);
  return identify_at_end (self) ? GST_FLOW_OK : GST_FLOW_ERROR;
}

static GstFlowReturn
read_frames (GstStdVbiParse *self)
{
  const gsize frame_size = get_file (self)->frame_size;
  const gsize size = MAX (READ_SIZE / frame_size, 1) * frame_size -
      gst_std_vbi_framer_get_available (self->framer) % frame_size;
  GstBuffer *buffer = NULL;
  GstFlowReturn flow = pull_range (
      self, gst_std_vbi_framer_get_offset (self->framer), size, &buffer);

  if (flow == GST_FLOW_OK)
    return sink_chain (self->sinkpad, GST_OBJECT (self), buffer);
  if (flow == GST_FLOW_EOS)
    flow = finish (self);
  return flow == GST_FLOW_OK ? GST_FLOW_EOS : flow;
}

/* The time that the frames sent so far have reached. */
static GstClockTime
get_reached_time (GstStdVbiParse *self)
{
  return CLAMP (get_frame_time (self, self->next_number), self->segment.start,
      self->segment.stop);
}

static void
end_segment (GstStdVbiParse *self)
{
  const GstClockTime end = get_reached_time (self);
  GstMessage *message =
      gst_message_new_segment_done (GST_OBJECT (self), GST_FORMAT_TIME, end);

  gst_message_set_seqnum (message, self->seqnum);
  gst_element_post_message (GST_ELEMENT (self), message);
  push_event (self, gst_event_new_segment_done (GST_FORMAT_TIME, end));
}

static void
pull_loop (gpointer data)
{
  GstStdVbiParse *self = data;
  GstFlowReturn flow;

  if (self->need_stream_start) {
    g_autofree char *id =
        gst_pad_create_stream_id (self->srcpad, GST_ELEMENT (self), NULL);
    GstEvent *event = gst_event_new_stream_start (id);

    gst_event_set_group_id (event, gst_util_group_id_next ());
    gst_pad_push_event (self->srcpad, event);
    self->need_stream_start = FALSE;
  }

  flow = get_file (self) ? read_frames (self) : read_to_identify (self);
  if (flow == GST_FLOW_OK)
    return;
  GST_DEBUG_OBJECT (self, "pausing: %s", gst_flow_get_name (flow));
  gst_pad_pause_task (self->sinkpad);
  if (flow == GST_FLOW_FLUSHING)
    return;

  if (flow == GST_FLOW_EOS)
    push_pending_events (self);
  else if (flow != GST_FLOW_ERROR) /* that comes with its own message */
    GST_ELEMENT_FLOW_ERROR (self, flow);
  if (flow == GST_FLOW_EOS && self->segment.flags & GST_SEGMENT_FLAG_SEGMENT)
    end_segment (self);
  else
    push_event (self, gst_event_new_eos ());
}

static void
push_flush (GstStdVbiParse *self, GstEvent *event, guint32 seqnum)
{
  gst_event_set_seqnum (event, seqnum);
  gst_pad_push_event (self->srcpad, gst_event_ref (event));
  gst_pad_push_event (self->sinkpad, event);
}

static void
seek_in_pull_mode (GstStdVbiParse *self, GstStdVbiSeek *seek)
{
  const gboolean flush = seek->segment.flags & GST_SEGMENT_FLAG_RESET;

  if (flush)
    push_flush (self, gst_event_new_flush_start (), seek->seqnum);
  gst_pad_pause_task (self->sinkpad);

  GST_PAD_STREAM_LOCK (self->sinkpad);
  if (flush) {
    push_flush (self, gst_event_new_flush_stop (TRUE), seek->seqnum);
  } else {
    seek->segment.base = gst_segment_to_running_time (
        &self->segment, GST_FORMAT_TIME, get_reached_time (self));
  }
  gst_std_vbi_framer_restart_at_frame (self->framer,
      gst_std_vbi_seeker_locate (self->seeker, seek), seek->frame);
  start_segment (self, &seek->segment, seek->seqnum);
  gst_pad_start_task (self->sinkpad, pull_loop, self, NULL);
  GST_PAD_STREAM_UNLOCK (self->sinkpad);
}

static gboolean
src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstStdVbiParse *self = GST_STD_VBI_PARSE (parent);
  GstStdVbiSeekVerdict verdict;
  GstStdVbiSeek seek;

  if (GST_EVENT_TYPE (event) != GST_EVENT_SEEK ||
      g_atomic_int_get (&self->timed))
    return gst_pad_event_default (pad, parent, event);

  verdict = gst_std_vbi_seeker_plan (self->seeker, event, &seek);
  gst_event_unref (event);
  if (verdict != GST_STD_VBI_SEEK_ACCEPTED)
    return verdict == GST_STD_VBI_SEEK_REPEATED;
  if (GST_PAD_MODE (self->sinkpad) != GST_PAD_MODE_PULL)
    return gst_std_vbi_seeker_seek_upstream (self->seeker, &seek);
  seek_in_pull_mode (self, &seek);
  return TRUE;
}

static gboolean
src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstStdVbiParse *self = GST_STD_VBI_PARSE (parent);

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_DURATION:
    case GST_QUERY_POSITION:
    case GST_QUERY_SEEKING:
      if (!g_atomic_int_get (&self->timed))
        return gst_std_vbi_seeker_query (self->seeker, query);
      G_GNUC_FALLTHROUGH;
    default:
      return gst_pad_query_default (pad, parent, query);
  }
}

static void
forget_file (GstStdVbiParse *self)
{
  g_clear_pointer (&self->identifier, gst_std_vbi_identifier_free);
  g_clear_pointer (&self->framer, gst_std_vbi_framer_free);
  self->framer = gst_std_vbi_framer_new (GST_ELEMENT (self));
  self->next_number = 0;
}

static gboolean
set_caps (GstStdVbiParse *self, GstEvent *event)
{
  const GstStructure *structure;
  GstStdVbiAudio audio;
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  structure = gst_caps_get_structure (caps, 0);
  if (!gst_std_vbi_audio_from_structure (&audio, structure) &&
      gst_structure_has_name (structure, "audio/x-raw")) {
    if (!self->failed) {
      GST_ELEMENT_ERROR (self, STREAM, FORMAT,
          ("The input is sound: VBI samples that are stored as audio have one "
           "channel of 8 or 16 bits."),
          ("%" GST_PTR_FORMAT, caps));
    }
    self->failed = TRUE;
    return FALSE;
  }
  /* A decoder may repeat its caps in the middle of the file. */
  if (!audio.rate || memcmp (&audio, &self->audio, sizeof audio) != 0)
    forget_file (self);
  self->audio = audio;
  return TRUE;
}

static void
set_segment (GstStdVbiParse *self, GstEvent *event)
{
  const guint32 seqnum = gst_event_get_seqnum (event);
  const GstSegment *upstream;

  gst_event_parse_segment (event, &upstream);
  g_atomic_int_set (
      &self->timed, upstream->format == GST_FORMAT_TIME && !self->audio.rate);
  self->need_audio_offset = TRUE;
  if (self->timed) {
    gst_std_vbi_framer_restart (self->framer, 0);
    start_segment (self, upstream, seqnum);
  } else {
    restart_at (self,
        upstream->format == GST_FORMAT_BYTES ? upstream->start : 0, seqnum);
  }
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstStdVbiParse *self = GST_STD_VBI_PARSE (parent);
  g_autoptr (GstEvent) owned = event;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      return set_caps (self, event);
    case GST_EVENT_SEGMENT:
      set_segment (self, event);
      return TRUE;
    case GST_EVENT_FLUSH_STOP:
      gst_std_vbi_framer_restart (
          self->framer, gst_std_vbi_framer_get_offset (self->framer));
      return gst_pad_push_event (self->srcpad, g_steal_pointer (&owned));
    case GST_EVENT_EOS:
      finish (self);
      break;
    case GST_EVENT_GAP:
      if (self->audio.rate || !identify (self, 0, NULL) || !get_file (self))
        return TRUE;
      break;
    default:
      if (GST_EVENT_TYPE (event) > GST_EVENT_SEGMENT &&
          GST_EVENT_IS_STICKY (event) && self->need_segment) {
        self->held_events =
            g_list_append (self->held_events, g_steal_pointer (&owned));
        return TRUE;
      }
      return gst_pad_push_event (self->srcpad, g_steal_pointer (&owned));
  }
  if (get_file (self))
    push_pending_events (self);
  return gst_pad_push_event (self->srcpad, g_steal_pointer (&owned));
}

static gboolean
sink_activate (GstPad *pad, GstObject *parent)
{
  g_autoptr (GstQuery) query = gst_query_new_scheduling ();
  const gboolean can_pull = gst_pad_peer_query (pad, query) &&
      gst_query_has_scheduling_mode_with_flags (
          query, GST_PAD_MODE_PULL, GST_SCHEDULING_FLAG_SEEKABLE);

  if (can_pull && gst_pad_activate_mode (pad, GST_PAD_MODE_PULL, TRUE))
    return gst_pad_start_task (pad, pull_loop, parent, NULL);
  return gst_pad_activate_mode (pad, GST_PAD_MODE_PUSH, TRUE);
}

static gboolean
sink_activate_mode (
    GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  return active || mode != GST_PAD_MODE_PULL || gst_pad_stop_task (pad);
}

static void
reset (GstStdVbiParse *self)
{
  GstSegment segment;

  forget_file (self);
  gst_std_vbi_seeker_reset (self->seeker);
  self->audio = (GstStdVbiAudio){ 0 };
  self->timed = self->had_frames = self->warned_of_end = self->failed = FALSE;
  self->need_stream_start = TRUE;
  g_clear_list (&self->held_events, (GDestroyNotify) gst_mini_object_unref);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  start_segment (self, &segment, GST_SEQNUM_INVALID);
}

static GstStateChangeReturn
gst_std_vbi_parse_change_state (GstElement *element, GstStateChange transition)
{
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_std_vbi_parse_parent_class)
          ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    reset (GST_STD_VBI_PARSE (element));
  return result;
}

static void
gst_std_vbi_parse_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStdVbiParse *self = GST_STD_VBI_PARSE (object);

  GST_OBJECT_LOCK (self);
  if (id == PROP_PACKETS_PER_FRAME)
    self->packets_per_frame = g_value_get_uint (value);
  else
    gst_std_vbi_settings_set (&self->settings, id, value, pspec);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_std_vbi_parse_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstStdVbiParse *self = GST_STD_VBI_PARSE (object);

  GST_OBJECT_LOCK (self);
  if (id == PROP_PACKETS_PER_FRAME)
    g_value_set_uint (value, self->packets_per_frame);
  else
    gst_std_vbi_settings_get (&self->settings, id, value, pspec);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_std_vbi_parse_finalize (GObject *object)
{
  GstStdVbiParse *self = GST_STD_VBI_PARSE (object);

  gst_std_vbi_settings_clear (&self->settings);
  gst_std_vbi_framer_free (self->framer);
  gst_std_vbi_seeker_free (self->seeker);
  G_OBJECT_CLASS (gst_std_vbi_parse_parent_class)->finalize (object);
}

static void
gst_std_vbi_parse_class_init (GstStdVbiParseClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = gst_std_vbi_parse_set_property;
  object_class->get_property = gst_std_vbi_parse_get_property;
  object_class->finalize = gst_std_vbi_parse_finalize;
  element_class->change_state = gst_std_vbi_parse_change_state;

  gst_std_vbi_settings_install (object_class, TRUE);
  g_object_class_install_property (object_class, PROP_PACKETS_PER_FRAME,
      g_param_spec_uint ("packets-per-frame", "Packets per frame",
          "Packets in a frame of a Teletext or sliced file (0: 32 for t42, 24 "
          "for t34 and t33, and 36 for sliced, as drivers write it)",
          0, MAX_PACKETS_PER_FRAME, 0,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
              GST_PARAM_MUTABLE_READY));

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "VBI parser",
      "Codec/Parser/VBI", "Frames and times a raw, sliced or Teletext VBI file",
      "The gst-v4l2std developers");
  GST_DEBUG_CATEGORY_INIT (
      gst_std_vbi_parse_debug, "vbiparse", 0, "VBI parser");
}

static void
gst_std_vbi_parse_init (GstStdVbiParse *self)
{
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  gst_pad_set_activate_function (self->sinkpad, sink_activate);
  gst_pad_set_activatemode_function (self->sinkpad, sink_activate_mode);
  gst_pad_set_chain_function (self->sinkpad, sink_chain);
  gst_pad_set_event_function (self->sinkpad, sink_event);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);

  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_pad_set_event_function (self->srcpad, src_event);
  gst_pad_set_query_function (self->srcpad, src_query);
  gst_pad_use_fixed_caps (self->srcpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);

  gst_std_vbi_settings_init (&self->settings);
  self->seeker = gst_std_vbi_seeker_new (self->sinkpad);
  reset (self);
}
