/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbicombinervideo.h"

#include "picture/gststdpicturelines.h"
#include "shared/gststddebug.h"
#include "shared/gststddownstream.h"
#include "vbi/gststdvbicaps.h"
#include "vbi/gststdvbireport.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->aggregator)

struct GstStdCombinerVideo {
  GstAggregator *aggregator;
  GstAggregatorPad *pad;
  const GstStdCombinerSettings *settings;
  gulong probe;

  GstCaps *caps;
  GstVideoInfo info;
  guint vbi_system;
  gboolean anamorphic, wide; /* by the signal; by the output caps */
  gboolean told_of_aspect;

  GstEvent *stream_start; /* until it has replaced the base class's */
  GstEvent *unsent_segment;
  gboolean segment_sent; /* ahead of the base class, which will send it too */

  /* Of alternate fields. */
  GstVideoFieldOrder field_order;
  guint64 last_offset;

  GstStdPictureLines *picture;
  GArray *picture_lines;
  GstStdVbiReport report;
  GstStdVbiAnnotator annotator;
};

/* The base class starts a stream of its own, with new ids, and sends a segment
 * only ahead of a buffer. */
static GstPadProbeReturn
on_src_event (GstPad *srcpad, GstPadProbeInfo *info, gpointer user_data)
{
  GstStdCombinerVideo *self = user_data;
  const GstEventType type = GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info));

  if (type == GST_EVENT_STREAM_START && self->stream_start) {
    g_autoptr (GstEvent) event = g_steal_pointer (&self->stream_start);

    gst_pad_store_sticky_event (srcpad, event);
    return GST_PAD_PROBE_DROP;
  }
  if (type == GST_EVENT_SEGMENT && self->segment_sent) {
    self->segment_sent = FALSE;
    /* A sticky event that is dropped would be tried again. */
    gst_event_unref (GST_PAD_PROBE_INFO_EVENT (info));
    return GST_PAD_PROBE_HANDLED;
  }
  return GST_PAD_PROBE_OK;
}

GstStdCombinerVideo *
gst_std_combiner_video_new (GstAggregator *aggregator, GstAggregatorPad *pad,
    const GstStdCombinerSettings *settings)
{
  GstStdCombinerVideo *self = g_new0 (GstStdCombinerVideo, 1);

  self->aggregator = aggregator;
  self->pad = pad;
  self->settings = settings;
  self->picture_lines = g_array_new (FALSE, FALSE, sizeof (StdVbiLine));
  self->probe = gst_pad_add_probe (aggregator->srcpad,
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_src_event, self, NULL);
  gst_video_info_init (&self->info);
  return self;
}

void
gst_std_combiner_video_free (GstStdCombinerVideo *self)
{
  gst_pad_remove_probe (self->aggregator->srcpad, self->probe);
  gst_clear_caps (&self->caps);
  gst_clear_event (&self->stream_start);
  gst_clear_event (&self->unsent_segment);
  g_clear_pointer (&self->picture, gst_std_picture_lines_free);
  g_array_unref (self->picture_lines);
  g_free (self);
}

void
gst_std_combiner_video_flush (GstStdCombinerVideo *self)
{
  /* Most seeks land in the same aspect, so that is kept. */
  self->annotator = (GstStdVbiAnnotator){ .aspect = self->annotator.aspect };
  self->report = (GstStdVbiReport){ 0 };
  self->last_offset = GST_BUFFER_OFFSET_NONE;
  self->segment_sent = FALSE;
  gst_clear_event (&self->unsent_segment);
}

static GstStdCombinerSettings
get_settings (const GstStdCombinerVideo *self)
{
  GstStdCombinerSettings settings;

  GST_OBJECT_LOCK (self->aggregator);
  settings = *self->settings;
  GST_OBJECT_UNLOCK (self->aggregator);
  return settings;
}

/* What keeps the caps from becoming @wide, or NULL. */
static char *
find_obstacle (const GstStdCombinerVideo *self, GstCaps *wide)
{
  static const char *const recorders[] = { "Encoder", "Muxer", NULL };
  GstPad *srcpad = self->aggregator->srcpad;
  g_autoptr (GstElement) recorder =
      get_settings (self).pixel_aspect == GST_STD_VBI_PIXEL_ASPECT_AUTO
      ? gst_std_find_downstream (srcpad, recorders)
      : NULL;
  g_autoptr (GstCaps) taken = NULL;

  if (recorder) {
    return g_strdup_printf ("a change could end the recording in %s. Set "
                            "pixel-aspect=follow if it would not",
        GST_ELEMENT_NAME (recorder));
  }
  taken = gst_pad_peer_query_caps (srcpad, wide);
  return gst_caps_is_empty (taken) ? g_strdup ("downstream takes no other")
                                   : NULL;
}

/* The caps of anamorphic video, or NULL if they are to stay as they are. */
static GstCaps *
widen_caps (GstStdCombinerVideo *self)
{
  g_autoptr (GstCaps) wide = gst_std_vbi_aspect_widen (self->caps, &self->info);
  g_autofree char *obstacle = NULL;
  g_autoptr (GError) info = NULL;

  if (get_settings (self).pixel_aspect == GST_STD_VBI_PIXEL_ASPECT_KEEP)
    return NULL;
  obstacle = find_obstacle (self, wide);
  if (!obstacle)
    return g_steal_pointer (&wide);

  info = g_error_new (GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "The picture is anamorphic 16:9, but its pixel aspect is kept: %s.",
      obstacle);
  GST_INFO_OBJECT (self->aggregator, "%s", info->message);
  /* Of an info, gst-launch-1.0 prints only the debug string. */
  if (!self->told_of_aspect) {
    gst_element_post_message (GST_ELEMENT (self->aggregator),
        gst_message_new_info (
            GST_OBJECT (self->aggregator), info, info->message));
  }
  self->told_of_aspect = TRUE;
  return NULL;
}

static void
update_src_caps (GstStdCombinerVideo *self)
{
  const gboolean came_wide = gst_std_vbi_aspect_is_wide (&self->info);
  g_autoptr (GstCaps) widened =
      self->anamorphic && !came_wide ? widen_caps (self) : NULL;

  self->wide = came_wide || widened;
  GST_DEBUG_OBJECT (self->aggregator, "output is %" GST_PTR_FORMAT,
      widened ? widened : self->caps);
  gst_aggregator_set_src_caps (
      self->aggregator, widened ? widened : self->caps);
}

static void
stop_reading_picture (GstStdCombinerVideo *self, const GError *error)
{
  g_clear_pointer (&self->picture, gst_std_picture_lines_free);
  GST_ELEMENT_WARNING (self->aggregator, STREAM, FORMAT,
      ("%s The video goes on without the lines in its picture.",
          error->message),
      (NULL));
}

static gboolean
set_caps (GstStdCombinerVideo *self, GstCaps *caps)
{
  g_autoptr (GError) error = NULL;
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;
  /* The aspect and timecode of the old standard no longer apply. */
  if (info.height != self->info.height) {
    self->annotator = (GstStdVbiAnnotator){ 0 };
    self->anamorphic = FALSE;
  }
  self->info = info;
  gst_caps_replace (&self->caps, caps);
  self->field_order = GST_VIDEO_INFO_FIELD_ORDER (&info);
  self->last_offset = GST_BUFFER_OFFSET_NONE;

  g_clear_pointer (&self->picture, gst_std_picture_lines_free);
  if (get_settings (self).read_picture) {
    self->picture =
        gst_std_picture_lines_new (&info, GST_STD_COMBINER_SERVICES, &error);
    if (!self->picture)
      stop_reading_picture (self, error);
  }
  update_src_caps (self);
  return TRUE;
}

static guint
get_system (const GstStdCombinerVideo *self)
{
  return self->vbi_system ? self->vbi_system
                          : gst_std_picture_lines_guess_system (&self->info);
}

void
gst_std_combiner_video_set_system (GstStdCombinerVideo *self, guint lines)
{
  if (lines && lines != get_system (self))
    self->annotator = (GstStdVbiAnnotator){ 0 };
  self->vbi_system = lines;
}

GstClockTimeDiff
gst_std_combiner_video_get_period (const GstStdCombinerVideo *self)
{
  const double period = gst_std_vbi_frames_to_time (get_system (self), 1);

  return MAX (period / ABS (self->pad->segment.rate), 1);
}

static GstStdVbiFields
fields_of (GstStdCombinerVideo *self, GstBuffer *buffer)
{
  const gboolean top = GST_VIDEO_BUFFER_IS_TOP_FIELD (buffer);
  const gboolean follows = GST_BUFFER_OFFSET_IS_VALID (buffer) &&
      GST_BUFFER_OFFSET (buffer) == self->last_offset;

  if (self->info.interlace_mode != GST_VIDEO_INTERLACE_MODE_ALTERNATE)
    return GST_STD_VBI_BOTH_FIELDS;

  /* Where the caps give no order, the stream is taken to begin with a first
   * field, until two fields that share an offset show better. */
  if (self->field_order == GST_VIDEO_FIELD_ORDER_UNKNOWN ||
      (follows &&
          GST_VIDEO_INFO_FIELD_ORDER (&self->info) ==
              GST_VIDEO_FIELD_ORDER_UNKNOWN)) {
    self->field_order = top != follows
        ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
        : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
  }
  return top == (self->field_order == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST)
      ? GST_STD_VBI_FIRST_FIELD
      : GST_STD_VBI_SECOND_FIELD;
}

gboolean
gst_std_combiner_video_locate (
    GstStdCombinerVideo *self, GstBuffer *buffer, GstStdVbiPlace *place)
{
  place->start =
      gst_std_aggregator_pad_running_time (self->pad, GST_BUFFER_PTS (buffer));
  if (!GST_CLOCK_STIME_IS_VALID (place->start) || !self->caps)
    return FALSE;
  place->period = gst_std_combiner_video_get_period (self);
  place->fields = fields_of (self, buffer);
  if (place->fields == GST_STD_VBI_SECOND_FIELD)
    place->start -= place->period / 2;
  return TRUE;
}

gboolean
gst_std_combiner_video_locate_after (
    const GstStdCombinerVideo *self, GstEvent *gap, GstStdVbiPlace *place)
{
  GstClockTime pts, duration;

  gst_event_parse_gap (gap, &pts, &duration);
  if (!GST_CLOCK_TIME_IS_VALID (duration))
    return FALSE;
  *place = (GstStdVbiPlace){
    .start = gst_std_aggregator_pad_running_time (self->pad, pts + duration),
    .period = gst_std_combiner_video_get_period (self),
  };
  if (!GST_CLOCK_STIME_IS_VALID (place->start))
    return FALSE;
  /* A second field may come next, whose frame began inside the gap. */
  if (self->info.interlace_mode == GST_VIDEO_INTERLACE_MODE_ALTERNATE)
    place->start -= place->period / 2;
  return TRUE;
}

/* Whether the first @n of @lines say what @line does. Only captions differ
 * between the fields. */
static gboolean
has_service (const GArray *lines, guint n, const StdVbiLine *line)
{
  for (guint i = 0; i < n; i++) {
    const StdVbiLine *other = &g_array_index (lines, StdVbiLine, i);

    if (other->id == line->id &&
        (other->field == line->field || !(line->id & STD_VBI_CAPTIONS)))
      return TRUE;
  }
  return FALSE;
}

static void
add_picture_lines (GstStdCombinerVideo *self, GstBuffer *buffer,
    const GstStdVbiPlace *place, GArray *lines)
{
  const guint n_given = lines->len;
  const gint field = place->fields == GST_STD_VBI_BOTH_FIELDS
      ? -1
      : place->fields == GST_STD_VBI_SECOND_FIELD;
  g_autoptr (GError) error = NULL;

  if (!gst_std_picture_lines_read (
          self->picture, buffer, field, self->picture_lines, &error))
    stop_reading_picture (self, error);
  for (guint i = 0; i < self->picture_lines->len; i++) {
    const StdVbiLine *line =
        &g_array_index (self->picture_lines, StdVbiLine, i);
    GstStructure *change;

    if (has_service (lines, n_given, line))
      continue;
    g_array_append_vals (lines, line, 1);
    change = line->id & GST_STD_VBI_REPORTED_SERVICES
        ? gst_std_vbi_report_line (&self->report, line, MAX (place->start, 0))
        : NULL;
    if (change) {
      gst_element_post_message (GST_ELEMENT (self->aggregator),
          gst_message_new_element (GST_OBJECT (self->aggregator), change));
    }
  }
}

void
gst_std_combiner_video_annotate (GstStdCombinerVideo *self, GstBuffer *buffer,
    const GstStdVbiPlace *place, GArray *lines)
{
  GstElement *element = GST_ELEMENT (self->aggregator);
  GstStdVbiPair pair = { buffer, &self->info, *place,
    .system = get_system (self),
    .caption_type = get_settings (self).caption_type };
  GstMessage *message;

  if (self->picture)
    add_picture_lines (self, buffer, place, lines);
  pair.lines = (gconstpointer) lines->data;
  pair.n_lines = lines->len;
  GST_LOG_OBJECT (element, "%u lines for the frame at %" GST_STIME_FORMAT,
      lines->len, GST_STIME_ARGS (place->start));

  if (gst_std_vbi_annotator_follow_aspect (&self->annotator, &pair) !=
      self->anamorphic) {
    self->anamorphic = !self->anamorphic;
    update_src_caps (self);
  }
  message = gst_std_vbi_annotator_attach (
      &self->annotator, &pair, self->wide, element);
  if (message)
    gst_element_post_message (element, message);
  self->last_offset = GST_BUFFER_OFFSET (buffer);
}

GstFlowReturn
gst_std_combiner_video_push (GstStdCombinerVideo *self, GstBuffer *buffer)
{
  gst_clear_event (&self->unsent_segment);
  return gst_aggregator_finish_buffer (self->aggregator, buffer);
}

/* Sends a serialized event on, behind its segment. */
static gboolean
forward_in_order (GstStdCombinerVideo *self, GstEvent *event)
{
  GstPad *srcpad = self->aggregator->srcpad;

  if (!self->caps) {
    gst_event_unref (event);
    return TRUE;
  }
  if (self->unsent_segment) {
    gst_pad_push_event (srcpad, g_steal_pointer (&self->unsent_segment));
    self->segment_sent = TRUE;
  }
  return gst_pad_push_event (srcpad, event);
}

gboolean
gst_std_combiner_video_event (GstStdCombinerVideo *self, GstEvent *event)
{
  const GstSegment *segment;
  GstCaps *caps;
  gboolean result;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_STREAM_START:
      if (self->caps)
        gst_pad_push_event (self->aggregator->srcpad, gst_event_ref (event));
      else
        gst_event_replace (&self->stream_start, event);
      break;
    case GST_EVENT_EOS:
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      result = set_caps (self, caps);
      gst_event_unref (event);
      return result;
    case GST_EVENT_SEGMENT:
      gst_event_parse_segment (event, &segment);
      gst_aggregator_update_segment (self->aggregator, segment);
      gst_event_replace (&self->unsent_segment, event);
      self->segment_sent = FALSE;
      break;
    default:
      return forward_in_order (self, event);
  }
  return GST_STD_AGGREGATOR_CLASS->sink_event (
      self->aggregator, self->pad, event);
}
