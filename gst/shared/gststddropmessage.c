/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "shared/gststddropmessage.h"

void
gst_std_drop_message_add (const GstStdDropMessage *drop, gboolean qos,
    GstStdMessageQueue *messages, GstElement *element)
{
  /* A source's segment starts at zero, so its times are all the same. */
  const GstClockTime timestamp =
      GST_OBJECT_FLAG_IS_SET (element, GST_ELEMENT_FLAG_SOURCE)
      ? drop->running_time
      : GST_CLOCK_TIME_NONE;
  GstStructure *fields = gst_structure_new ("v4l2std-drop", "frames",
      G_TYPE_UINT64, drop->frames, "reason", G_TYPE_STRING, drop->reason, NULL);
  GstMessage *message;

  if (drop->offset != GST_BUFFER_OFFSET_NONE)
    gst_structure_set (fields, "offset", G_TYPE_UINT64, drop->offset, NULL);
  gst_structure_set (fields, "total", G_TYPE_UINT64, drop->total_dropped, NULL);
  if (GST_CLOCK_TIME_IS_VALID (drop->running_time))
    gst_structure_set (
        fields, "running-time", G_TYPE_UINT64, drop->running_time, NULL);
  gst_std_message_queue_add (messages, element, fields);
  if (!qos)
    return;

  message = gst_message_new_qos (GST_OBJECT (element), TRUE, drop->running_time,
      timestamp, timestamp, drop->duration);
  gst_message_set_qos_stats (
      message, GST_FORMAT_BUFFERS, drop->total_processed, drop->total_dropped);
  g_queue_push_tail (&messages->queue, message);
}
