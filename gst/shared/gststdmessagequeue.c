/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "shared/gststdmessagequeue.h"

#include "shared/gststddebug.h"
#include "shared/gststderror.h"

void
gst_std_message_queue_add (
    GstStdMessageQueue *self, GstElement *element, GstStructure *structure)
{
  if (!gst_structure_has_field (structure, "running-time")) {
    const GstClockTime now = gst_element_get_current_running_time (element);

    gst_structure_set (structure, "running-time", G_TYPE_UINT64,
        GST_CLOCK_TIME_IS_VALID (now) ? now : 0, NULL);
  }
  g_queue_push_tail (
      &self->queue, gst_message_new_element (GST_OBJECT (element), structure));
}

void
gst_std_message_queue_info (
    GstStdMessageQueue *self, GstElement *element, const char *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list arguments;

  va_start (arguments, format);
  error = g_error_new_valist (
      GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, format, arguments);
  va_end (arguments);
  /* Of an info, gst-launch-1.0 prints only the debug string. */
  g_queue_push_tail (&self->queue,
      gst_message_new_info (GST_OBJECT (element), error, error->message));
}

void
gst_std_message_queue_warning (
    GstStdMessageQueue *self, GstElement *element, const char *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list arguments;

  va_start (arguments, format);
  error = g_error_new_valist (
      GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_FAILED, format, arguments);
  va_end (arguments);
  g_queue_push_tail (&self->queue,
      gst_message_new_warning (GST_OBJECT (element), error, NULL));
}

void
gst_std_message_queue_error (
    GstStdMessageQueue *self, GstElement *element, const GError *error)
{
  g_autoptr (GError) translated = gst_std_translate_error (element, error);

  g_queue_push_tail (&self->queue,
      gst_message_new_error (GST_OBJECT (element), translated, NULL));
}

void
gst_std_message_queue_signal (
    GstStdMessageQueue *self, GstElement *element, const char *cause)
{
  g_autoptr (GError) error = g_error_new_literal (GST_RESOURCE_ERROR,
      GST_RESOURCE_ERROR_READ, cause ? "Signal lost" : "Signal recovered");

  gst_std_message_queue_add (self, element,
      gst_structure_new (
          "v4l2std-signal", "present", G_TYPE_BOOLEAN, cause == NULL, NULL));
  g_queue_push_tail (&self->queue,
      cause ? gst_message_new_warning (GST_OBJECT (element), error, cause)
            : gst_message_new_info (GST_OBJECT (element), error, NULL));
}

void
gst_std_message_queue_post (GstStdMessageQueue *self, GstElement *element)
{
  GstMessage *message;

  while ((message = g_queue_pop_head (&self->queue))) {
    GST_CAT_INFO_OBJECT (gst_std_debug_category (element), element,
        "%" GST_PTR_FORMAT, gst_message_get_structure (message));
    gst_element_post_message (element, message);
  }
}
