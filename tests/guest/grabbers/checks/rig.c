/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rig.h"

#include <gst/video/video.h>

#define POLL_INTERVAL (40 * G_TIME_SPAN_MILLISECOND)
#define SETTLING_FRAMES 8
/* A driver's stamp is late by up to one transfer, which lasts up to 8 ms. */
#define TIME_TOLERANCE (10 * GST_MSECOND)

const Standard standards[N_STANDARDS] = {
  [PAL] = { "PAL", 576, "25/1", GST_SECOND / 25 },
  [NTSC] = { "NTSC", 480, "30000/1001", GST_SECOND * 1001 / 30000 },
};

Rig *
rig_new (guint standard, const char *script)
{
  g_autofree char *steps =
      g_strjoin (",", standards[standard].name, script, NULL);
  g_autoptr (GError) error = NULL;
  Rig *self = g_new0 (Rig, 1);

  self->standard = &standards[standard];
  self->grabber = grabber_new (card->chip, steps, &error);
  fail_unless (self->grabber, "%s", error ? error->message : "");
  return self;
}

static void
stop (Rig *self)
{
  g_clear_pointer (&self->pipeline, test_pipeline_free);
  g_clear_pointer (&self->frames, frames_free);
}

void
rig_free (Rig *self)
{
  stop (self);
  grabber_free (self->grabber);
  g_free (self);
}

const char *
rig_source (const Rig *self)
{
  if (card->detects_standard)
    return "stdsrc name=src";
  return self->standard == &standards[PAL] ? "stdsrc name=src norm=PAL"
                                           : "stdsrc name=src norm=NTSC";
}

void
rig_launch (Rig *self, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree char *line = g_strdup_vprintf (format, args);
  va_end (args);

  stop (self);
  self->pipeline = test_pipeline_new ("%s", line);
  self->frames =
      frames_watch (test_pipeline_get (self->pipeline, "sink"), self->grabber);
  gst_element_set_state (self->pipeline->pipeline, GST_STATE_PLAYING);
}

void
rig_capture (Rig *self, const char *properties)
{
  rig_launch (self, "%s %s ! " SINK, rig_source (self), properties);
  rig_wait_for_buffers (self, SETTLING_FRAMES);
}

gint
rig_run (Rig *self, const char *script)
{
  const gint start = grabber_run (self->grabber, script, NULL);

  fail_if (start == MARKS_NONE, "Bad script: %s", script);
  return start;
}

static void
wait_a_moment (Rig *self, GstClockTime since)
{
  rig_expect (self,
      !test_pipeline_find (self->pipeline, GST_MESSAGE_ERROR, NULL, 0),
      "The pipeline failed");
  rig_expect (self, gst_util_get_timestamp () < since + TEST_TIMEOUT,
      "The frames did not come");
  g_usleep (POLL_INTERVAL);
}

void
rig_wait_for_buffers (Rig *self, guint count)
{
  const GstClockTime start = gst_util_get_timestamp ();

  while (frames_count (self->frames) < count)
    wait_a_moment (self, start);
}

gint
rig_wait_for_frame (Rig *self, gint number)
{
  const GstClockTime start = gst_util_get_timestamp ();

  for (guint i = 0;; i++) {
    while (frames_count (self->frames) <= i)
      wait_a_moment (self, start);
    if (frame_number (frames_get (self->frames, i)) >= number)
      return frame_number (frames_get (self->frames, i));
  }
}

void
rig_finish (Rig *self)
{
  gst_element_send_event (self->pipeline->pipeline, gst_event_new_eos ());
  test_pipeline_wait_eos (self->pipeline, TEST_TIMEOUT);
}

char *
rig_abandon (Rig *self, const char *format, ...)
{
  const GstMessageType types =
      GST_MESSAGE_ELEMENT | GST_MESSAGE_WARNING | GST_MESSAGE_ERROR;
  GstMessage *message;
  va_list args;

  va_start (args, format);
  char *complaint = g_strdup_vprintf (format, args);
  va_end (args);

  g_printerr ("%s. As offset=frame@arrival:", complaint);
  for (guint i = 0; i < frames_count (self->frames); i++) {
    const Frame *frame = frames_get (self->frames, i);

    g_printerr (" %" G_GUINT64_FORMAT "=%d@%d%s", frame->offset,
        frame_number (frame), frame->arrival,
        frame->is_filler ? "(filler)" : "");
  }
  g_printerr ("\n");
  for (guint i = 0;
       (message = test_pipeline_find (self->pipeline, types, NULL, i)); i++) {
    const GstStructure *structure = gst_message_get_structure (message);
    const GValue *error = gst_structure_get_value (structure, "gerror");
    g_autofree char *text = gst_structure_to_string (structure);

    g_printerr ("%s: %s\n", GST_MESSAGE_SRC_NAME (message),
        error ? ((const GError *) g_value_get_boxed (error))->message : text);
  }
  /* Some drivers do not survive the unplugging while a node is open. */
  stop (self);
  return complaint;
}

void
rig_expect_caps (Rig *self, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree char *text = g_strdup_vprintf (format, args);
  va_end (args);

  const Frame *last =
      frames_get (self->frames, frames_count (self->frames) - 1);
  g_autoptr (GstCaps) wanted = gst_caps_from_string (text);
  g_autofree char *actual = gst_caps_to_string (last->caps);
  rig_expect (self, gst_caps_is_subset (last->caps, wanted),
      "Wanted %s, got %s", text, actual);
}

static const Frame *
first_whole (Rig *self)
{
  for (guint i = 0;; i++) {
    const Frame *frame = frames_get (self->frames, i);

    if (frame_number (frame) != MARKS_NONE)
      return frame;
  }
}

static guint64
offset_of (Rig *self, gint number)
{
  const Frame *first = first_whole (self);

  return first->offset + number - frame_number (first);
}

static const Frame *
buffer_with_offset (Rig *self, guint64 offset)
{
  for (guint i = 0; i < frames_count (self->frames); i++) {
    if (frames_get (self->frames, i)->offset == offset)
      return frames_get (self->frames, i);
  }
  return NULL;
}

const Frame *
rig_buffer_at (Rig *self, gint number)
{
  return buffer_with_offset (self, offset_of (self, number));
}

/* Returns how many of the video's drop messages hold @offset. */
static guint
find_drops (Rig *self, guint64 offset, const char **reason)
{
  GstMessage *message;
  guint found = 0;

  for (guint i = 0; (message = test_pipeline_find (self->pipeline,
                         GST_MESSAGE_ELEMENT, "v4l2std-drop", i));
       i++) {
    const GstStructure *drop = gst_message_get_structure (message);
    guint64 first, count;

    fail_unless (gst_structure_get (drop, "offset", G_TYPE_UINT64, &first,
        "frames", G_TYPE_UINT64, &count, NULL));
    if (g_str_equal (GST_MESSAGE_SRC_NAME (message), "src") &&
        offset >= first && offset < first + count) {
      *reason = gst_structure_get_string (drop, "reason");
      found++;
    }
  }
  return found;
}

const char *
rig_reason (Rig *self, gint number)
{
  const char *reason = "none";

  find_drops (self, offset_of (self, number), &reason);
  return reason;
}

static void
expect_field_order (Rig *self, const Frame *frame)
{
  const GstStructure *caps = gst_caps_get_structure (frame->caps, 0);
  const char *order = gst_structure_get_string (caps, "field-order");
  const gboolean top_first = frame->fields[0] < frame->fields[1];

  rig_expect (self,
      !g_strcmp0 (order, top_first ? "top-field-first" : "bottom-field-first"),
      "The top has field %d and the bottom %d, but the caps say %s",
      frame->fields[0], frame->fields[1], order);
  if (gst_structure_has_name (caps, "video/x-raw"))
    fail_unless (!(frame->flags & GST_VIDEO_BUFFER_FLAG_TFF) == !top_first);
}

static void
expect_in_place (Rig *self, const Frame *frame)
{
  const Frame *first = first_whole (self);
  const gint number = frame_number (frame);
  const GstClockTimeDiff error = GST_CLOCK_DIFF (
      first->pts + (frame->offset - first->offset) * self->standard->duration,
      frame->pts);

  rig_expect (self, ABS (error) < TIME_TOLERANCE,
      "Offset %" G_GUINT64_FORMAT " is %" G_GINT64_FORMAT " ns late",
      frame->offset, error);
  if (number == MARKS_NONE || frame->is_filler)
    return;
  rig_expect (self, frame->offset == offset_of (self, number),
      "Frame %d has offset %" G_GUINT64_FORMAT ", not %" G_GUINT64_FORMAT,
      number, frame->offset, offset_of (self, number));
  expect_field_order (self, frame);
}

void
rig_expect_accounted (Rig *self)
{
  const guint count = frames_count (self->frames);
  const char *reason;

  for (guint i = 0; i < count; i++) {
    expect_in_place (self, frames_get (self->frames, i));
    rig_expect (self,
        i == 0 ||
            frames_get (self->frames, i)->offset >
                frames_get (self->frames, i - 1)->offset,
        "The offset of buffer %u goes back", i);
  }
  for (guint64 offset = 0;
       offset <= frames_get (self->frames, count - 1)->offset; offset++) {
    const Frame *frame = buffer_with_offset (self, offset);
    const guint times =
        (frame && !frame->is_filler) + find_drops (self, offset, &reason);

    rig_expect (self, times == 1,
        "Offset %" G_GUINT64_FORMAT " is accounted for %u times", offset,
        times);
  }
}

void
rig_expect_missing (Rig *self, gint first, const char *missing)
{
  for (gint i = 0; missing[i]; i++) {
    const gboolean came = frames_find (self->frames, first + i) != NULL;

    rig_expect (self, missing[i] == '?' || came == (missing[i] == '.'),
        "Frame %d %s", first + i, came ? "came" : "is missing");
  }
}
