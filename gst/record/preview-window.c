/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/preview.h"

#include <gst/app/app.h>
#include <stdio.h>

#include "record/display.h"
#include "record/thumbnail.h"

#define PICTURE_HEIGHT 432
#define METER_HEIGHT 16
#define METER_GAP 3
#define METER_RANGE_DB 60
/* A meter falls by this much with each frame. */
#define METER_FALL_DB 1

#define PIPELINE                                                       \
  "appsrc name=frames is-live=true format=time do-timestamp=true "     \
  "max-buffers=1 leaky-type=downstream ! videoconvert ! videoscale ! " \
  "autovideosink name=window sync=false"

typedef struct {
  GstElement *pipeline, *source;
  gint meters[2]; /* in dB */
} Window;

/* As 0xRRGGBB. The scale has a mark every 6 dB. */
static guint32
meter_colour (gint x, gint width, gint level, gboolean clipped)
{
  const gint at = x * METER_RANGE_DB / width - METER_RANGE_DB;
  const gint before = (x - 1) * METER_RANGE_DB / width - METER_RANGE_DB;

  if (at % 6 == 0 && at != before)
    return 0x000000;
  if (at >= level)
    return 0x303030;
  if (clipped || at >= -3)
    return 0xe03020;
  return at >= -12 ? 0xe0c020 : 0x20c040;
}

static void
draw_meters (Window *self, guint8 *rows, gint width, const RecordLevels *levels)
{
  for (guint channel = 0; channel < 2; channel++) {
    const gint level = self->meters[channel] =
        MAX (record_levels_decibels (levels->peak[channel]),
            self->meters[channel] - METER_FALL_DB);

    for (gint y = METER_GAP; y < METER_HEIGHT; y++) {
      guint8 *row = rows + (gsize) (channel * METER_HEIGHT + y) * width * 4;

      for (gint x = 0; x < width; x++)
        GST_WRITE_UINT32_LE (
            row + 4 * x, meter_colour (x, width, level, levels->clipped));
    }
  }
}

/* The picture in square pixels, above the meters. */
static GstSample *
draw (Window *self, const GstVideoFrame *picture, const RecordLevels *levels)
{
  const AVRational aspect = record_display_aspect_of (&picture->info);
  const gint width = GST_ROUND_UP_2 (PICTURE_HEIGHT * aspect.num / aspect.den);
  g_autoptr (GstBuffer) buffer = NULL;
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo scaled, whole;
  guint8 *pixels;

  gst_video_info_set_format (
      &scaled, GST_VIDEO_FORMAT_BGRx, width, PICTURE_HEIGHT);
  gst_video_info_set_format (
      &whole, GST_VIDEO_FORMAT_BGRx, width, PICTURE_HEIGHT + 2 * METER_HEIGHT);
  pixels = g_malloc0 (whole.size);
  draw_meters (self, pixels + scaled.size, width, levels);
  buffer = gst_buffer_new_wrapped (pixels, whole.size);
  record_thumbnail_scale (picture, &scaled, buffer);
  caps = gst_video_info_to_caps (&whole);
  return gst_sample_new (buffer, caps, NULL, NULL);
}

/* NULL at the end of the input. */
static GstSample *
read_and_draw (Window *self)
{
  g_autoptr (GstBuffer) buffer = NULL;
  RecordPreviewHeader header;
  GstVideoFrame picture;
  GstVideoInfo info;
  GstSample *sample;
  guint8 *pixels;

  if (fread (&header, sizeof header, 1, stdin) != 1 ||
      !gst_video_info_set_format (
          &info, header.format, header.width, header.height))
    return NULL;
  info.par_n = header.par_n;
  info.par_d = header.par_d;
  info.colorimetry = header.colorimetry;
  pixels = g_malloc (info.size);
  buffer = gst_buffer_new_wrapped (pixels, info.size);
  if (fread (pixels, info.size, 1, stdin) != 1 ||
      !gst_video_frame_map (&picture, &info, buffer, GST_MAP_READ))
    return NULL;
  sample = draw (self, &picture, &header.levels);
  gst_video_frame_unmap (&picture);
  return sample;
}

/* autovideosink only warns when it finds no display. */
static gboolean
check_window (const Window *self, GError **error)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (self->pipeline),
          GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);

  if (message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, error, NULL);
  else if (message)
    gst_message_parse_warning (message, error, NULL);
  return !message;
}

gboolean
record_preview_run_window (GError **error)
{
  Window self = { .meters = {
                      RECORD_LEVELS_FLOOR_DB, RECORD_LEVELS_FLOOR_DB } };
  GstSample *sample;
  gboolean works;

  /* Without these, autovideosink would take over a text console. */
  if (!g_getenv ("DISPLAY") && !g_getenv ("WAYLAND_DISPLAY")) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
        "There is no display.");
    return FALSE;
  }
  self.pipeline = gst_parse_launch_full (
      PIPELINE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
  if (!self.pipeline)
    return FALSE;
  self.source = gst_bin_get_by_name (GST_BIN (self.pipeline), "frames");
  gst_element_set_state (self.pipeline, GST_STATE_PLAYING);
  while ((works = check_window (&self, error)) &&
      (sample = read_and_draw (&self))) {
    gst_app_src_push_sample (GST_APP_SRC (self.source), sample);
    gst_sample_unref (sample);
  }
  gst_element_set_state (self.pipeline, GST_STATE_NULL);
  gst_object_unref (self.source);
  gst_object_unref (self.pipeline);
  return works;
}
