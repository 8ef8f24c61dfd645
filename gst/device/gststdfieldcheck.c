/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdfieldcheck.h"

#include "common/video/field-order.h"
#include "memory/gststdpixels.h"
#include "shared/gststddebug.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

struct GstStdFieldCheck {
  GstElement *element;
  GstVideoInfo info;
  StdFieldOrder *analysis; /* NULL when there is nothing more to find out */
};

GstStdFieldCheck *
gst_std_field_check_new (GstElement *element, const GstStdPicture *picture)
{
  GstStdFieldCheck *self = g_new (GstStdFieldCheck, 1);

  *self = (GstStdFieldCheck){ element, picture->info };
  if (picture->pixel->coding == GST_STD_CODING_RAW &&
      self->info.interlace_mode != GST_VIDEO_INTERLACE_MODE_ALTERNATE) {
    self->analysis = std_field_order_new (self->info.width, self->info.height);
  } else {
    GST_ELEMENT_WARNING (element, STREAM, FORMAT,
        ("The field order is not checked: that takes whole, uncompressed "
         "frames. Watch some movement in the recording, and set "
         "\"field-order\" if it judders."),
        (NULL));
  }
  return self;
}

void
gst_std_field_check_free (GstStdFieldCheck *self)
{
  g_clear_pointer (&self->analysis, std_field_order_free);
  g_free (self);
}

static void
report (const GstStdFieldCheck *self, StdScan scan, GstClockTime running_time)
{
  const GstVideoFieldOrder found = scan == STD_SCAN_TOP_FIRST
      ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
      : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
  const GstVideoFieldOrder labelled = GST_VIDEO_INFO_FIELD_ORDER (&self->info);
  const gboolean interlaced = GST_VIDEO_INFO_IS_INTERLACED (&self->info);
  const gboolean agrees = interlaced && found == labelled;
  const char *name = gst_video_field_order_to_string (found);

  GST_INFO_OBJECT (self->element, "The motion is %s", name);
  gst_element_post_message (self->element,
      gst_message_new_element (GST_OBJECT (self->element),
          gst_structure_new ("v4l2std-field-order", "field-order",
              G_TYPE_STRING, name, "agrees", G_TYPE_BOOLEAN, agrees,
              "running-time", G_TYPE_UINT64, running_time, NULL)));
  if (!agrees) {
    GST_ELEMENT_WARNING (self->element, STREAM, FORMAT,
        ("The motion in the picture is %s, but the video is labelled %s. Set "
         "field-order=%s. The pictures themselves are right, so a recording "
         "can also be relabelled afterwards.",
            name,
            interlaced ? gst_video_field_order_to_string (labelled)
                       : "progressive",
            name),
        (NULL));
  }
}

void
gst_std_field_check_push (GstStdFieldCheck *self, GstBuffer *buffer)
{
  GstVideoFrame frame;
  StdScan scan;

  if (!self->analysis ||
      GST_BUFFER_FLAGS (buffer) &
          (GST_BUFFER_FLAG_GAP | GST_BUFFER_FLAG_CORRUPTED) ||
      !gst_video_frame_map (&frame, &self->info, buffer, GST_MAP_READ))
    return;
  const GstStdLuma luma = gst_std_pixels_get_luma (&frame);
  scan = std_field_order_push (self->analysis, GST_BUFFER_OFFSET (buffer),
      luma.samples, luma.step, luma.stride);
  gst_video_frame_unmap (&frame);

  if (scan != STD_SCAN_UNKNOWN) {
    g_clear_pointer (&self->analysis, std_field_order_free);
    report (self, scan, GST_BUFFER_PTS (buffer));
  }
}
