/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rig.h"

#include <gst/allocators/allocators.h>

static void
clear_shot (gpointer data)
{
  Shot *shot = data;

  gst_clear_caps (&shot->caps);
  gst_clear_buffer (&shot->buffer);
}

static void
read_mark (Shot *shot, GstBuffer *buffer)
{
  const GstStructure *caps = gst_caps_get_structure (shot->caps, 0);
  const gsize offset = gst_structure_has_name (caps, "video/x-raw")
      ? 0
      : SIM_MARK_COMPRESSED_OFFSET;
  guint8 row[SIM_MARK_SIZE];

  shot->marked =
      gst_buffer_extract (buffer, offset, row, sizeof row) == sizeof row &&
      sim_mark_read (row, &shot->mark);
}

static void
advance (Track *self, GstClockTime pts)
{
  fail_unless (GST_CLOCK_TIME_IS_VALID (pts));
  fail_unless (!GST_CLOCK_TIME_IS_VALID (self->covered) || pts > self->covered,
      "PTS falls from %" GST_TIME_FORMAT " to %" GST_TIME_FORMAT,
      GST_TIME_ARGS (self->covered), GST_TIME_ARGS (pts));
  self->covered = pts;
}

static void
record_buffer (Track *self, GstBuffer *buffer)
{
  const GstVideoTimeCodeMeta *timecode =
      gst_buffer_get_video_time_code_meta (buffer);
  Shot shot = { GST_BUFFER_OFFSET (buffer), GST_BUFFER_PTS (buffer),
    GST_BUFFER_DURATION (buffer),
    gst_element_get_current_running_time (self->element),
    GST_BUFFER_FLAGS (buffer), gst_buffer_get_size (buffer),
    gst_caps_ref (self->caps),
    gst_is_dmabuf_memory (gst_buffer_peek_memory (buffer, 0)),
    gst_buffer_get_video_meta (buffer) != NULL };

  advance (self, shot.pts);
  if (!self->unmapped)
    read_mark (&shot, buffer);
  if (timecode) {
    g_autofree char *text = gst_video_time_code_to_string (&timecode->tc);

    g_strlcpy (shot.timecode, text, sizeof shot.timecode);
  }
  if (self->keeps)
    shot.buffer = gst_buffer_copy_deep (buffer);
  g_array_append_val (self->shots, shot);
}

static GstPadProbeReturn
record (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *self = data;
  GstEvent *event = info->data;
  GstClockTime pts, duration;
  GstCaps *caps;

  if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
    record_buffer (self, info->data);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    self->n_caps += !self->caps || !gst_caps_is_equal (caps, self->caps);
    gst_caps_replace (&self->caps, caps);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_GAP) {
    gst_event_parse_gap (event, &pts, &duration);
    advance (self, pts);
    self->gap_time += duration;
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    gboolean reset_time;

    gst_event_parse_flush_stop (event, &reset_time);
    self->covered = reset_time ? GST_CLOCK_TIME_NONE : self->covered;
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    self->eos = TRUE;
  }
  return GST_PAD_PROBE_OK;
}

static void
probe (GstElement *element, const char *pad_name, GstPadProbeType type,
    GstPadProbeCallback callback, gpointer data, GDestroyNotify destroy)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, pad_name);

  gst_pad_add_probe (pad, type, callback, data, destroy);
}

static void
track_init (Track *self, GstElement *pipeline, const char *name)
{
  self->element = gst_bin_get_by_name (GST_BIN (pipeline), name);
  self->shots = g_array_new (FALSE, FALSE, sizeof (Shot));
  self->covered = GST_CLOCK_TIME_NONE;
  g_array_set_clear_func (self->shots, clear_shot);
  if (self->element)
    probe (self->element, "src",
        GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
            GST_PAD_PROBE_TYPE_EVENT_FLUSH,
        record, self, NULL);
}

static void
track_clear (Track *self)
{
  gst_clear_object (&self->element);
  gst_clear_caps (&self->caps);
  g_array_unref (self->shots);
}

Rig *
rig_new (const char *card, const char *format, ...)
{
  Rig *self = g_new0 (Rig, 1);
  g_autofree char *line = NULL;
  va_list arguments;

  va_start (arguments, format);
  line = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  if (card)
    self->card = sim_add ("%s", card);
  self->pipeline = test_pipeline_new ("%s", line);
  track_init (&self->src, self->pipeline->pipeline, "src");
  track_init (&self->vbi, self->pipeline->pipeline, "vbi");
  return self;
}

void
rig_free (Rig *self)
{
  const gboolean own_card = self->card != NULL;
  SimCounters left;

  test_pipeline_free (self->pipeline);
  track_clear (&self->src);
  track_clear (&self->vbi);
  g_free (self);

  if (!own_card)
    return;
  left = sim_counters ();
  fail_unless (
      left.open_fds == 0 && left.exported_fds == 0 && left.mappings == 0,
      "%u files, %u DMABUFs and %u mappings are left", left.open_fds,
      left.exported_fds, left.mappings);
  sim_reset ();
}

void
rig_play (Rig *self, gdouble seconds)
{
  GstElement *pipeline = self->pipeline->pipeline;

  if (GST_STATE_TARGET (pipeline) != GST_STATE_PLAYING)
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_usleep ((gulong) (seconds * G_USEC_PER_SEC));
}

guint64
structure_uint64 (const GstStructure *structure, const char *field)
{
  guint64 value = 0;

  fail_unless (structure && gst_structure_get_uint64 (structure, field, &value),
      "There is no %s", field);
  return value;
}

guint64
track_stat (const Track *self, const char *field)
{
  g_autoptr (GstStructure) stats = NULL;

  g_object_get (self->element, "stats", &stats, NULL);
  return structure_uint64 (stats, field);
}

guint
rig_count (Rig *self, GstMessageType types, const char *text)
{
  return test_pipeline_count (self->pipeline, types, text);
}

const GstStructure *
rig_message (Rig *self, const Track *track, const char *name, guint n)
{
  const GPtrArray *messages = self->pipeline->messages;

  rig_count (self, GST_MESSAGE_ELEMENT, name);
  for (guint i = 0; i < messages->len; i++) {
    GstMessage *message = messages->pdata[i];

    if (message->src == GST_OBJECT (track->element) &&
        gst_message_has_name (message, name) && n-- == 0)
      return gst_message_get_structure (message);
  }
  return NULL;
}

void
rig_assert_signals (Rig *self, const Track *track, const char *expected)
{
  g_autoptr (GString) seen = g_string_new (NULL);
  const GstStructure *message;

  while ((message = rig_message (self, track, "v4l2std-signal", seen->len)))
    g_string_append_c (seen,
        g_value_get_boolean (gst_structure_get_value (message, "present"))
            ? '1'
            : '0');
  assert_equals_string (seen->str, expected);
}

/* Every number up to the last is a real frame or is in a v4l2std-drop, and
 * never both. A state change may keep the last counted frame from leaving. */
static void
check_account (Rig *self, const Track *track)
{
  const guint64 delivered = track_stat (track, "delivered"),
                lost = track_stat (track, "lost");
  g_autofree guint8 *dropped = g_malloc0 (delivered + lost + 1);
  const GstStructure *drop;
  guint64 reported = 0, last = 0, real = 0;

  for (guint n = 0; (drop = rig_message (self, track, "v4l2std-drop", n));
       n++) {
    const guint64 offset = structure_uint64 (drop, "offset"),
                  frames = structure_uint64 (drop, "frames");

    fail_unless (offset + frames <= delivered + lost);
    for (guint64 i = offset; i < offset + frames; i++)
      fail_if (dropped[i]++, "Frame %" G_GUINT64_FORMAT " was lost twice", i);
    reported += frames;
  }
  assert_equals_uint64 (reported, lost);

  for (guint i = 0; i < track->shots->len; i++) {
    const Shot *shot = SHOT (*track, i);

    fail_unless (
        shot->offset <= delivered + lost && (i == 0 || shot->offset >= last));
    fail_if (dropped[shot->offset] && !(shot->flags & GST_BUFFER_FLAG_GAP),
        "Frame %" G_GUINT64_FORMAT " was both delivered and lost",
        shot->offset);
    real += !dropped[shot->offset] && (i == 0 || shot->offset > last);
    last = shot->offset;
  }
  fail_unless (real <= delivered + 1);
}

void
rig_stop_anyhow (Rig *self)
{
  test_pipeline_set_state (self->pipeline, GST_STATE_READY);
  if (self->src.element)
    check_account (self, &self->src);
  if (self->vbi.element)
    check_account (self, &self->vbi);
}

void
rig_stop (Rig *self)
{
  GstMessage *message =
      test_pipeline_find (self->pipeline, GST_MESSAGE_ERROR, NULL, 0);
  g_autoptr (GError) error = NULL;

  if (message) {
    gst_message_parse_error (message, &error, NULL);
    fail ("%s", error->message);
  }
  rig_stop_anyhow (self);
}

void
rig_run (Rig *self, gdouble seconds)
{
  rig_play (self, seconds);
  rig_stop (self);
  fail_unless (self->src.element || self->vbi.element, "There is no source");
  fail_if (self->src.element && self->src.shots->len == 0, "No video came");
  fail_if (self->vbi.element && self->vbi.shots->len == 0, "No VBI came");
}

guint
track_count_flagged (const Track *self, guint flags)
{
  guint count = 0;

  for (guint i = 0; i < self->shots->len; i++)
    count += (SHOT (*self, i)->flags & flags) == flags;
  return count;
}

void
track_assert_numbers (const Track *self)
{
  gint64 shift = G_MININT64;

  for (guint i = 0; i < self->shots->len; i++) {
    const Shot *shot = SHOT (*self, i);

    if (shot->flags & (GST_BUFFER_FLAG_GAP | GST_BUFFER_FLAG_CORRUPTED))
      continue;
    fail_unless (
        shot->marked, "Frame %" G_GUINT64_FORMAT " has no mark", shot->offset);
    if (shift == G_MININT64)
      shift = (gint64) shot->mark.frame - (gint64) shot->offset;
    assert_equals_int64 ((gint64) shot->offset + shift, shot->mark.frame);
  }
  fail_if (shift == G_MININT64, "There is no real frame");
}

void
assert_caps (GstCaps *caps, const char *expected)
{
  g_autoptr (GstCaps) wanted = gst_caps_from_string (expected);
  g_autofree char *text = gst_caps_to_string (caps);

  fail_unless (caps && gst_caps_is_subset (caps, wanted), "%s is not %s", text,
      expected);
}

gboolean
shot_is_pattern (const Shot *shot, guint32 fourcc)
{
  GstVideoFrame frame;
  GstVideoInfo info;
  gboolean matches;

  fail_unless (gst_video_info_from_caps (&info, shot->caps) &&
      gst_video_frame_map (&frame, &info, shot->buffer, GST_MAP_READ));
  matches = sim_picture_matches (fourcc, info.width, info.height,
      (const guint8 *const *) frame.data, frame.info.stride);
  gst_video_frame_unmap (&frame);
  return matches;
}

typedef struct {
  gboolean video_meta;
  GstBufferPool *pool;
} Answer;

static GstPadProbeReturn
answer_allocation (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Answer *answer = data;
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  if (answer->video_meta)
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  if (answer->pool)
    gst_query_add_allocation_pool (query, answer->pool, 0, 0, 0);
  return GST_PAD_PROBE_HANDLED;
}

static void
answer_free (gpointer data)
{
  gst_clear_object (&((Answer *) data)->pool);
  g_free (data);
}

void
rig_answer_allocation (
    Rig *self, const char *name, gboolean video_meta, GstBufferPool *pool)
{
  const Answer answer = { video_meta, pool ? gst_object_ref (pool) : NULL };

  probe (test_pipeline_get (self->pipeline, name), "sink",
      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, answer_allocation,
      g_memdup2 (&answer, sizeof answer), answer_free);
}

typedef struct {
  GQueue buffers;
  guint count;
} Hold;

static GstPadProbeReturn
hold_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Hold *hold = data;

  g_queue_push_tail (&hold->buffers, gst_buffer_ref (info->data));
  if (hold->buffers.length > hold->count)
    gst_buffer_unref (g_queue_pop_head (&hold->buffers));
  return GST_PAD_PROBE_OK;
}

GQueue *
rig_hold (Rig *self, const char *name, guint count)
{
  Hold *hold = g_new0 (Hold, 1);

  hold->count = count;
  probe (test_pipeline_get (self->pipeline, name), "sink",
      GST_PAD_PROBE_TYPE_BUFFER, hold_buffer, hold, NULL);
  return &hold->buffers;
}

void
rig_release (GQueue *held)
{
  g_queue_clear_full (held, (GDestroyNotify) gst_buffer_unref);
  g_free (held);
}

typedef struct {
  guint64 first, last;
  GstClockTime delay;
} Dawdle;

static GstPadProbeReturn
dawdle (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Dawdle *self = data;
  const guint64 offset = GST_BUFFER_OFFSET (info->data);

  if (offset >= self->first && offset <= self->last)
    g_usleep (self->delay / GST_USECOND);
  return GST_PAD_PROBE_OK;
}

void
rig_dawdle (Rig *self, const char *name, guint64 first, guint64 last,
    GstClockTime delay)
{
  const Dawdle wish = { first, last, delay };

  probe (test_pipeline_get (self->pipeline, name), "sink",
      GST_PAD_PROBE_TYPE_BUFFER, dawdle, g_memdup2 (&wish, sizeof wish),
      g_free);
}

static void
start_afresh (void)
{
  sim_reset ();
  sim_set_time_mode (SIM_TIME_VIRTUAL);
}

TCase *
rig_case (Suite *suite, const char *name)
{
  TCase *tcase = tcase_create (name);

  tcase_add_checked_fixture (tcase, start_afresh, NULL);
  suite_add_tcase (suite, tcase);
  return tcase;
}
