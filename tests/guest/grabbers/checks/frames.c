/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "frames.h"

#include <gst/check/gstcheck.h>
#include <gst/video/video.h>
#include <stdio.h>

#include <jpeglib.h>

#define MAX_FRAMES 2000
#define UNSEEN (-2)

struct Frames {
  Grabber *grabber;
  gint highest; /* of the frames so far */
  gint count; /* atomic */
  Frame frames[MAX_FRAMES];
};

static void
note (Frame *frame, guint parity, gint field)
{
  gint *noted = &frame->fields[parity % 2];

  *noted = *noted == UNSEEN || *noted == field ? field : MARKS_NONE;
}

/* For RGB, the first component does as well as luma. */
static void
read_picture (Frame *frame, GstBuffer *buffer)
{
  GstVideoFrame picture;
  GstVideoInfo info;

  fail_unless (gst_video_info_from_caps (&info, frame->caps));
  fail_unless (gst_video_frame_map (&picture, &info, buffer, GST_MAP_READ));

  const guint8 *row = GST_VIDEO_FRAME_COMP_DATA (&picture, 0);
  if (GST_VIDEO_INFO_FORMAT (&info) == GST_VIDEO_FORMAT_RGB16)
    row++;
  for (gint y = 0; y < info.height; y++) {
    note (frame, y,
        marks_read_row (
            row, GST_VIDEO_FRAME_COMP_PSTRIDE (&picture, 0), info.width));
    row += GST_VIDEO_FRAME_COMP_STRIDE (&picture, 0);
  }
  gst_video_frame_unmap (&picture);
}

/* Only the first rows: the emulated processor cannot decode them all in time.
 */
static void
read_jpeg (Frame *frame, const GstMapInfo *map)
{
  struct jpeg_decompress_struct jpeg;
  struct jpeg_error_mgr errors;

  jpeg.err = jpeg_std_error (&errors);
  jpeg_create_decompress (&jpeg);
  jpeg_mem_src (&jpeg, map->data, map->size);
  jpeg_read_header (&jpeg, TRUE);
  jpeg.out_color_space = JCS_GRAYSCALE;
  jpeg_start_decompress (&jpeg);

  g_autofree guint8 *row = g_malloc (jpeg.output_width);
  for (guint y = 0; y < DCTSIZE; y++) {
    jpeg_read_scanlines (&jpeg, &row, 1);
    note (frame, y, marks_read_row (row, 1, jpeg.output_width));
  }
  jpeg_destroy_decompress (&jpeg);
}

static void
read_lines (Frame *frame, const GstMapInfo *map)
{
  const StdVbiLine *lines = (const StdVbiLine *) map->data;

  for (gsize i = 0; i < map->size / sizeof *lines; i++)
    note (frame, lines[i].field, marks_read_line (&lines[i]));
}

static void
read_content (Frame *frame, GstBuffer *buffer)
{
  const GstStructure *structure = gst_caps_get_structure (frame->caps, 0);
  const GstVideoCaptionMeta *caption =
      gst_buffer_get_video_caption_meta (buffer);
  GstMapInfo map;

  gst_buffer_map (buffer, &map, GST_MAP_READ);
  if (gst_structure_has_name (structure, "video/x-raw"))
    read_picture (frame, buffer);
  else if (gst_structure_has_name (structure, "image/jpeg"))
    read_jpeg (frame, &map);
  else if (gst_structure_has_name (structure, "application/x-vbi-sliced"))
    read_lines (frame, &map);
  gst_buffer_unmap (buffer, &map);

  for (guint i = 0; i < 2; i++)
    frame->fields[i] = MAX (frame->fields[i], MARKS_NONE);
  /* In SMPTE 334-1, a byte for the line comes before each pair. */
  frame->caption =
      caption ? marks_read_caption (caption->data + 1) : MARKS_NONE;
}

static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  Frames *self = data;
  Frame *frame = &self->frames[self->count];

  g_assert (self->count < MAX_FRAMES);
  *frame = (Frame){
    .offset = GST_BUFFER_OFFSET (buffer),
    .pts = GST_BUFFER_PTS (buffer),
    .duration = GST_BUFFER_DURATION (buffer),
    .flags = GST_BUFFER_FLAGS (buffer),
    .caps = gst_pad_get_current_caps (pad),
    .arrival = grabber_frame (self->grabber),
    .fields = { UNSEEN, UNSEEN },
  };
  read_content (frame, buffer);
  frame->is_filler = frame->flags & GST_BUFFER_FLAG_GAP &&
      frame_number (frame) <= self->highest;
  self->highest = MAX (self->highest, frame_number (frame));
  g_atomic_int_inc (&self->count);
  return GST_PAD_PROBE_OK;
}

Frames *
frames_watch (GstElement *sink, Grabber *grabber)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (sink, "sink");
  Frames *self = g_new0 (Frames, 1);

  self->grabber = grabber;
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, on_buffer, self, NULL);
  return self;
}

void
frames_free (Frames *self)
{
  for (gint i = 0; i < self->count; i++)
    gst_caps_unref (self->frames[i].caps);
  g_free (self);
}

guint
frames_count (const Frames *self)
{
  return g_atomic_int_get (&self->count);
}

const Frame *
frames_get (const Frames *self, guint index)
{
  fail_unless (index < frames_count (self), "There is no buffer %u", index);
  return &self->frames[index];
}

const Frame *
frames_find (const Frames *self, gint number)
{
  for (guint i = 0; i < frames_count (self); i++) {
    const Frame *frame = &self->frames[i];

    if (frame_number (frame) == number && !frame->is_filler)
      return frame;
  }
  return NULL;
}

gint
frame_number (const Frame *frame)
{
  const gint *fields = frame->fields;

  return fields[0] != MARKS_NONE && (fields[0] ^ fields[1]) == 1 ? fields[0] / 2
                                                                 : MARKS_NONE;
}
