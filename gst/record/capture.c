/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/capture.h"

#include <gst/app/app.h>

#include "record/console.h"
#include "record/sources.h"
#include "record/unpack.h"

#define EOS_TIMEOUT (5 * G_TIME_SPAN_SECOND)
#define SOUND_TIMEOUT (2 * G_TIME_SPAN_SECOND)
/* A frame waits this long for its VBI, so that a busy machine loses none. */
#define VBI_WAIT (500 * GST_MSECOND)
#define MAX_FRAME_DELAY (2 * GST_SECOND)
/* Bytes 4 and 5 of a GDP packet that holds a buffer. */
#define GDP_BUFFER_TYPE "\0\1"

#define SOUND_CAPS "audio/x-raw,layout=interleaved,format={S16LE,S24LE,S32LE}"

struct RecordCapture {
  const RecordOptions *options;
  RecordBacklog *backlog;
  RecordPreview *preview;
  RecordSource source;

  GstClock *clock;
  GstClockTime base_time;
  GstElement *pipeline, *sound_pipeline;
  GstElement *video, *combiner; /* the pipeline's */

  /* The VBI source's thread's. */
  GstClockTime raw_vbi_time;

  GMutex lock;
  GCond changed;
  const char *standard, *end;
  gboolean failed, has_eos, is_cut, is_stopping;
  guint64 frames, last_offset;
  GstClockTime length, signal_loss;
  GstClockTime video_end, sound_end; /* running times */
};

static GstClockTime
get_running_time (const RecordCapture *self)
{
  return gst_clock_get_time (self->clock) - self->base_time;
}

/* The first reason counts. Call it with the lock. */
static void
set_end (RecordCapture *self, const char *reason)
{
  self->end = self->end ?: reason;
}

/* Takes the event's text. */
static void
add_event (RecordCapture *self, GstClockTime time, const RecordEvent *event)
{
  if (!GST_CLOCK_TIME_IS_VALID (time))
    time = get_running_time (self);
  record_backlog_push (
      self->backlog, &(RecordItem){ RECORD_ITEM_EVENT, time, .event = *event });
}

static RecordStream
stream_of (RecordCapture *self, GstObject *sender)
{
  if (gst_object_has_as_ancestor (sender, GST_OBJECT (self->sound_pipeline)))
    return RECORD_STREAM_SOUND;
  return g_str_has_prefix (GST_OBJECT_NAME (sender), "vbi-")
      ? RECORD_STREAM_VBI
      : RECORD_STREAM_VIDEO;
}

/* Returns whether the message is still of interest. */
static gboolean
follow_message (RecordCapture *self, GstMessage *message, RecordStream stream)
{
  gboolean wanted;

  g_mutex_lock (&self->lock);
  wanted = GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT ||
      !(self->is_cut || self->is_stopping);
  if (stream == RECORD_STREAM_VIDEO) {
    if (gst_message_has_name (message, "v4l2std-standard")) {
      self->standard = g_intern_string (gst_structure_get_string (
          gst_message_get_structure (message), "norm"));
    } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR && wanted) {
      self->failed = TRUE;
      set_end (self, "by an error");
    } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS) {
      self->has_eos = TRUE;
      g_cond_signal (&self->changed);
    }
  }
  g_mutex_unlock (&self->lock);
  return wanted;
}

static void
recalculate_latency (GstElement *pipeline, gpointer unused)
{
  gst_bin_recalculate_latency (GST_BIN (pipeline));
}

/* Runs on the sender's thread, so a terminal that blocks delays no event. */
static GstBusSyncReply
on_message (GstBus *bus, GstMessage *message, gpointer data)
{
  RecordCapture *self = data;
  const RecordStream stream = stream_of (self, GST_MESSAGE_SRC (message));
  GstClockTime time = GST_CLOCK_TIME_NONE;
  RecordEvent event;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_LATENCY)
    gst_element_call_async (self->pipeline, recalculate_latency, NULL, NULL);
  if (follow_message (self, message, stream) &&
      record_event_parse (&event, message, stream)) {
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT) {
      gst_structure_get_clock_time (
          gst_message_get_structure (message), "running-time", &time);
    } else {
      record_console_say (event.kind, "%s", event.text);
    }
    add_event (self, time, &event);
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* Ends the capture if @length or @signal_loss has reached its limit in the
 * options. Call it with the lock. */
static void
check_limits (
    RecordCapture *self, GstClockTime length, GstClockTime signal_loss)
{
  const RecordOptions *options = self->options;

  if (options->length && length > options->length) {
    set_end (self, "after --seconds");
    self->is_cut = TRUE;
  } else if (options->max_signal_loss &&
      signal_loss >= options->max_signal_loss) {
    set_end (self, "the signal was gone for --stop-after-loss");
    self->is_cut = TRUE;
  }
}

/* Counts a frame and the lost ones before it against the limits in the options.
 * Returns FALSE if it lies beyond them. Call it with the lock. */
static gboolean
count_frame (RecordCapture *self, RecordItem *frame, GstClockTime period)
{
  const guint64 offset = GST_BUFFER_OFFSET (frame->buffer);
  GstClockTime step;

  if (self->is_cut)
    return FALSE;
  if (self->frames++ > 0 && offset > self->last_offset)
    frame->missing = offset - self->last_offset - 1;
  frame->standard = self->standard;
  step = (frame->missing + 1) * period;
  self->last_offset = offset;
  self->video_end = frame->time + period;
  self->length += step;
  self->signal_loss =
      GST_BUFFER_FLAG_IS_SET (frame->buffer, GST_BUFFER_FLAG_GAP)
      ? self->signal_loss + step
      : 0;

  check_limits (self, self->length + period / 2, self->signal_loss);
  return TRUE;
}

static gboolean
take_frame (RecordCapture *self, RecordItem *frame)
{
  gint n = 0, d = 1;
  gboolean wanted;

  gst_structure_get_fraction (
      gst_caps_get_structure (frame->caps, 0), "framerate", &n, &d);
  g_mutex_lock (&self->lock);
  wanted = count_frame (
      self, frame, n ? gst_util_uint64_scale_round (GST_SECOND, d, n) : 0);
  g_mutex_unlock (&self->lock);
  if (self->preview)
    record_preview_show (self->preview, frame->buffer, frame->caps);
  return wanted;
}

static void
take_sound (RecordCapture *self, const RecordItem *sound)
{
  g_mutex_lock (&self->lock);
  self->sound_end = sound->time;
  if (self->is_stopping)
    g_cond_signal (&self->changed);
  g_mutex_unlock (&self->lock);
  if (self->preview)
    record_preview_measure (self->preview, sound->buffer, sound->caps);
}

/* A header has no time. With that of the packet before, it keeps its place. */
static void
take_raw_vbi (RecordCapture *self, RecordItem *packet)
{
  if (gst_buffer_memcmp (packet->buffer, 4, GDP_BUFFER_TYPE, 2) != 0)
    packet->kind = RECORD_ITEM_VBI_HEADER;
  else if (GST_CLOCK_TIME_IS_VALID (packet->time))
    self->raw_vbi_time = packet->time;
  packet->time = self->raw_vbi_time;
}

#define KIND_KEY "record-item-kind"

static GstFlowReturn
on_sample (GstAppSink *sink, gpointer data)
{
  RecordCapture *self = data;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink);
  RecordItem item = { GPOINTER_TO_INT (
      g_object_get_data (G_OBJECT (sink), KIND_KEY)) };

  if (!sample)
    return GST_FLOW_FLUSHING;
  item.buffer = gst_sample_get_buffer (sample);
  item.caps = gst_sample_get_caps (sample);
  /* The sources' segments start at 0, so this is the running time. */
  item.time = GST_BUFFER_PTS (item.buffer);

  if (item.kind == RECORD_ITEM_FRAME && !take_frame (self, &item))
    return GST_FLOW_OK;
  /* All but a frame may still be in a driver's memory. */
  item.buffer = item.kind == RECORD_ITEM_FRAME
      ? gst_buffer_ref (item.buffer)
      : gst_buffer_copy_deep (item.buffer);
  gst_caps_ref (item.caps);
  if (item.kind == RECORD_ITEM_SOUND)
    take_sound (self, &item);
  else if (item.kind == RECORD_ITEM_RAW_VBI)
    take_raw_vbi (self, &item);
  record_backlog_push (self->backlog, &item);
  return GST_FLOW_OK;
}

static void
on_video_eos (GstAppSink *sink, gpointer data)
{
  RecordCapture *self = data;

  g_mutex_lock (&self->lock);
  set_end (self, "the card ended the stream");
  g_mutex_unlock (&self->lock);
}

static GstElement *
add_element (GstElement *bin, const char *factory, const char *name)
{
  GstElement *element = gst_element_factory_make (factory, name);

  gst_bin_add (GST_BIN (bin), element);
  return element;
}

/* @caps may be NULL. */
static GstElement *
add_sink (
    RecordCapture *self, GstElement *bin, RecordItemKind kind, const char *caps)
{
  GstElement *sink = add_element (bin, "appsink", NULL);
  GstAppSinkCallbacks callbacks = { .new_sample = on_sample,
    .eos = kind == RECORD_ITEM_FRAME ? on_video_eos : NULL };

  g_object_set (sink, "sync", FALSE, "async", FALSE, "enable-last-sample",
      FALSE, "wait-on-eos", FALSE, NULL);
  if (caps)
    gst_util_set_object_arg (G_OBJECT (sink), "caps", caps);
  g_object_set_data (G_OBJECT (sink), KIND_KEY, GINT_TO_POINTER (kind));
  gst_app_sink_set_callbacks (GST_APP_SINK (sink), &callbacks, self, NULL);
  return sink;
}

static void
warn (RecordCapture *self, const char *text)
{
  record_console_say (RECORD_EVENT_WARNING, "%s", text);
  add_event (self, 0, &(RecordEvent){ RECORD_EVENT_WARNING, g_strdup (text) });
}

static gboolean
has_element (const char *name)
{
  g_autoptr (GstElementFactory) factory = gst_element_factory_find (name);

  return factory != NULL;
}

static gboolean
set_state (GstElement *element, GstState state)
{
  return gst_element_set_state (element, state) != GST_STATE_CHANGE_FAILURE;
}

static gboolean
open_video (RecordCapture *self, const RecordCard *card, GError **error)
{
  g_autoptr (GstElement) video =
      record_sources_new_video (self->options, card, error);
  g_autoptr (GstCaps) jpeg = NULL;
  GstElement *unpack;

  if (!video)
    return FALSE;
  unpack = record_unpack_new (self->options->uncompressed);
  gst_bin_add_many (GST_BIN (self->pipeline), video, unpack, NULL);
  self->video = video;
  self->combiner = add_element (self->pipeline, "vbicombiner", NULL);
  g_object_set (
      self->combiner, "read-picture", TRUE, "latency", VBI_WAIT, NULL);
  gst_util_set_object_arg (G_OBJECT (self->combiner), "pixel-aspect", "follow");
  /* Otherwise a smaller raw picture would come first. A norm sets the size. */
  if (card->needs_jpeg && !self->options->norm && !card->assumed_norm)
    jpeg = gst_caps_new_empty_simple ("image/jpeg");
  gst_element_link_filtered (video, unpack, jpeg);
  gst_element_link_many (unpack, self->combiner,
      add_sink (self, self->pipeline, RECORD_ITEM_FRAME, NULL), NULL);
  return set_state (video, GST_STATE_READY);
}

static void
link_raw_vbi (RecordCapture *self, GstElement *tee)
{
  if (!has_element ("gdppay")) {
    warn (self,
        "The raw VBI is not saved, since GStreamer lacks gdppay. Install "
        "gst-plugins-bad, or give --no-raw-vbi.");
    return;
  }
  gst_element_link_many (tee, add_element (self->pipeline, "gdppay", "vbi-pay"),
      add_sink (self, self->pipeline, RECORD_ITEM_RAW_VBI, NULL), NULL);
}

static void
open_vbi (RecordCapture *self, const RecordCard *card)
{
  g_autoptr (GstElement) vbi = record_sources_new_vbi (card);
  GstElement *raw, *queue, *sliced;

  gst_element_set_name (vbi, "vbi-source");
  gst_bin_add (GST_BIN (self->pipeline), vbi);
  if (!set_state (vbi, GST_STATE_READY)) {
    gst_bin_remove (GST_BIN (self->pipeline), vbi);
    warn (self, "Recording without the card's captions and Teletext.");
    return;
  }
  self->source.vbi = g_strdup (card->vbi);
  raw = add_element (self->pipeline, "tee", "vbi-raw");
  sliced = add_element (self->pipeline, "tee", "vbi-sliced");
  /* Tape recovery may take a while over its first frames. */
  queue = add_element (self->pipeline, "queue", "vbi-queue");
  g_object_set (queue, "max-size-buffers", 0, "max-size-bytes", 0,
      "max-size-time", 30 * GST_SECOND, NULL);
  gst_element_link (vbi, raw);
  if (!self->options->no_raw_vbi)
    link_raw_vbi (self, raw);
  gst_element_link_many (raw, queue,
      add_element (self->pipeline, "vbidec", "vbi-decoder"), sliced,
      add_sink (self, self->pipeline, RECORD_ITEM_SLICED_VBI,
          "application/x-vbi-sliced"),
      NULL);
  gst_element_link_pads (sliced, NULL, self->combiner, "vbi");
}

/* Fails only if the user has named the device. */
static gboolean
open_sound (RecordCapture *self, const RecordCard *card, GError **error)
{
  g_autoptr (GstElement) sound = record_sources_new_sound (self->options, card);

  gst_bin_add (GST_BIN (self->sound_pipeline), sound);
  gst_element_link (sound,
      add_sink (self, self->sound_pipeline, RECORD_ITEM_SOUND, SOUND_CAPS));
  if (set_state (self->sound_pipeline, GST_STATE_PAUSED)) {
    self->source.sound = g_strdup (self->options->sound ?: card->sound ?: "the card's");
    return TRUE;
  }
  if (self->options->sound) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_READ,
        "Cannot record the sound of %s.", self->options->sound);
    return FALSE;
  }
  warn (self,
      "Recording WITHOUT SOUND. Name a device with --sound, or give --silent.");
  return TRUE;
}

gboolean
record_capture_open (
    RecordCapture *self, const RecordCard *card, GError **error)
{
  if (!has_element ("appsink")) {
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
        "GStreamer lacks appsink. Install gst-plugins-base.");
    return FALSE;
  }
  if (!open_video (self, card, error))
    return FALSE;
  self->source.card = g_strdup (card->description ?: "the default card");
  if (record_sources_describe_video (self->video, &self->source) && card->vbi)
    open_vbi (self, card);
  if (card->assumed_norm) {
    g_autofree char *text = g_strdup_printf (
        "This grabber has no standards, and from its frames %s is assumed. If "
        "that is wrong, start again with --norm.",
        card->assumed_norm);

    warn (self, text);
  }
  return self->options->silent || open_sound (self, card, error);
}

static GstElement *
new_pipeline (RecordCapture *self, const char *name)
{
  GstElement *pipeline = gst_object_ref_sink (gst_pipeline_new (name));

  gst_pipeline_use_clock (GST_PIPELINE (pipeline), self->clock);
  gst_element_set_start_time (pipeline, GST_CLOCK_TIME_NONE);
  gst_element_set_base_time (pipeline, self->base_time);
  gst_bus_set_sync_handler (GST_ELEMENT_BUS (pipeline), on_message, self, NULL);
  return pipeline;
}

RecordCapture *
record_capture_new (const RecordOptions *options, RecordBacklog *backlog,
    RecordPreview *preview)
{
  RecordCapture *self = g_new (RecordCapture, 1);

  *self = (RecordCapture){ options, backlog, preview,
    .clock = gst_system_clock_obtain () };
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->base_time = gst_clock_get_time (self->clock);
  self->pipeline = new_pipeline (self, "capture");
  self->sound_pipeline = new_pipeline (self, "sound");
  return self;
}

const RecordSource *
record_capture_get_source (const RecordCapture *self)
{
  return &self->source;
}

void
record_capture_start (RecordCapture *self)
{
  if (self->source.sound)
    set_state (self->sound_pipeline, GST_STATE_PLAYING);
  if (!set_state (self->pipeline, GST_STATE_PLAYING)) {
    g_mutex_lock (&self->lock);
    self->failed = TRUE;
    set_end (self, "by an error");
    g_mutex_unlock (&self->lock);
  }
}

const char *
record_capture_get_end (RecordCapture *self)
{
  const GstClockTime now = get_running_time (self);
  const char *end;

  g_mutex_lock (&self->lock);
  /* A device without standards gets no fillers, so only the clock shows that it
   * has stopped. */
  if (self->frames > 0 && now > self->video_end + MAX_FRAME_DELAY) {
    const GstClockTime stall = now - self->video_end - MAX_FRAME_DELAY;

    check_limits (self, self->length + stall, self->signal_loss + stall);
  }
  end = self->end;
  g_mutex_unlock (&self->lock);
  return end;
}

gboolean
record_capture_stop (RecordCapture *self)
{
  gboolean has_frames;
  gint64 deadline;

  g_mutex_lock (&self->lock);
  self->is_stopping = TRUE;
  has_frames = self->frames > 0;
  g_mutex_unlock (&self->lock);
  if (has_frames)
    gst_element_send_event (self->pipeline, gst_event_new_eos ());

  g_mutex_lock (&self->lock);
  deadline = g_get_monotonic_time () + EOS_TIMEOUT;
  while (has_frames && !self->has_eos &&
      g_cond_wait_until (&self->changed, &self->lock, deadline))
    continue;
  self->is_cut = TRUE;
  deadline = g_get_monotonic_time () + SOUND_TIMEOUT;
  while (has_frames && self->source.sound &&
      self->sound_end < self->video_end + RECORD_SOUNDTRACK_MARGIN &&
      g_cond_wait_until (&self->changed, &self->lock, deadline))
    continue;
  g_mutex_unlock (&self->lock);

  set_state (self->pipeline, GST_STATE_NULL);
  set_state (self->sound_pipeline, GST_STATE_NULL);
  return !self->failed;
}

static void
free_pipeline (GstElement *pipeline)
{
  set_state (pipeline, GST_STATE_NULL);
  gst_bus_set_sync_handler (GST_ELEMENT_BUS (pipeline), NULL, NULL, NULL);
  gst_object_unref (pipeline);
}

void
record_capture_free (RecordCapture *self)
{
  free_pipeline (self->pipeline);
  free_pipeline (self->sound_pipeline);
  gst_object_unref (self->clock);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
  g_free (self->source.card);
  g_free (self->source.input);
  g_free (self->source.controls);
  g_free (self->source.vbi);
  g_free (self->source.sound);
  g_free (self);
}
