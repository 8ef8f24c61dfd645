/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/event.h"

static const char *const stream_prefixes[] = {
  [RECORD_STREAM_VIDEO] = "",
  [RECORD_STREAM_VBI] = "VBI: ",
  [RECORD_STREAM_SOUND] = "Sound: ",
};

static char *
describe_loss (const GstStructure *drop, RecordStream stream)
{
  guint64 frames = 0;

  gst_structure_get_uint64 (drop, "frames", &frames);
  return g_strdup_printf ("%s%" G_GUINT64_FORMAT " lost (%s)",
      stream_prefixes[stream], frames,
      gst_structure_get_string (drop, "reason"));
}

static char *
describe_aspect (const GstStructure *vbi)
{
  const char *aspect = gst_structure_get_string (vbi, "aspect");
  gboolean anamorphic;

  if (!aspect && gst_structure_get_boolean (vbi, "anamorphic", &anamorphic))
    aspect = anamorphic ? "16:9-anamorphic" : "4:3";
  return aspect ? g_strdup_printf ("The signal states %s.", aspect) : NULL;
}

static void
parse_video_message (RecordEvent *event, const GstStructure *s)
{
  if (gst_structure_has_name (s, "v4l2std-drop")) {
    event->kind = RECORD_EVENT_LOST;
    event->text = g_strdup (gst_structure_get_string (s, "reason"));
    gst_structure_get_uint64 (s, "offset", &event->offset);
    gst_structure_get_uint64 (s, "frames", &event->frames);
  } else if (gst_structure_has_name (s, "v4l2std-signal")) {
    event->kind = RECORD_EVENT_SIGNAL;
    gst_structure_get_boolean (s, "present", &event->present);
    event->text =
        g_strdup (event->present ? "signal: present" : "signal: none");
  } else if (gst_structure_has_name (s, "v4l2std-timecode-break")) {
    event->kind = RECORD_EVENT_TIMECODE_BREAK;
    event->text = g_strdup_printf ("timecode break: from %s to %s",
        gst_structure_get_string (s, "from"),
        gst_structure_get_string (s, "to"));
  } else if (gst_structure_has_name (s, "v4l2std-field-order")) {
    const char *order = gst_structure_get_string (s, "field-order");

    event->kind = RECORD_EVENT_FIELD_ORDER;
    event->field_order = gst_video_field_order_from_string (order);
    event->text = g_strdup_printf ("The motion in the picture is %s.", order);
  } else if (gst_structure_has_name (s, "v4l2std-vbi")) {
    event->text = describe_aspect (s);
  }
}

gboolean
record_event_parse (
    RecordEvent *event, GstMessage *message, RecordStream stream)
{
  const GstStructure *structure = gst_message_get_structure (message);
  g_autoptr (GError) error = NULL;

  *event = (RecordEvent){ RECORD_EVENT_NOTE };
  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      gst_message_parse_error (message, &error, NULL);
      event->kind = stream == RECORD_STREAM_VIDEO ? RECORD_EVENT_ERROR
                                                  : RECORD_EVENT_WARNING;
      break;
    case GST_MESSAGE_WARNING:
      gst_message_parse_warning (message, &error, NULL);
      event->kind = RECORD_EVENT_WARNING;
      break;
    case GST_MESSAGE_INFO:
      gst_message_parse_info (message, &error, NULL);
      break;
    case GST_MESSAGE_ELEMENT:
      if (stream == RECORD_STREAM_VIDEO)
        parse_video_message (event, structure);
      else if (gst_structure_has_name (structure, "v4l2std-drop"))
        event->text = describe_loss (structure, stream);
      break;
    default:
      break;
  }
  /* A base class adds this to the error that gives the cause. */
  if (error &&
      !g_error_matches (error, GST_CORE_ERROR, GST_CORE_ERROR_STATE_CHANGE))
    event->text = g_strconcat (stream_prefixes[stream], error->message, NULL);
  return event->text != NULL;
}

const char *
record_event_prefix (RecordEventKind kind)
{
  if (kind == RECORD_EVENT_ERROR)
    return "Error: ";
  return kind == RECORD_EVENT_WARNING ? "Warning: " : "";
}
