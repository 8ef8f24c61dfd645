/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Weaving two fields into a frame, as stdsrc does, beside one memcpy() of the
 * frame. The input goes round a queue of buffers, as a driver's does. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "memory/gststdpixels.h"
#include "trial.h"

#define N_BUFFERS 8
#define N_ROUNDS 40
#define N_FRAMES 32

typedef void (*Method) (GstVideoFrame *to, const GstVideoFrame *from);

static void
weave (GstVideoFrame *to, const GstVideoFrame *from)
{
  gst_std_pixels_weave (
      to, from, GST_STD_ROWS_FIRST_HALF, from, GST_STD_ROWS_SECOND_HALF);
}

static void
copy (GstVideoFrame *to, const GstVideoFrame *from)
{
  memcpy (to->data[0], from->data[0], GST_VIDEO_FRAME_SIZE (to));
}

/* Microseconds a frame. The last of @frames is the output. */
static double
time_round (Method method, GstVideoFrame frames[N_BUFFERS + 1])
{
  const gint64 start = trial_cpu_time ();

  for (guint i = 0; i < N_FRAMES; i++)
    method (&frames[N_BUFFERS], &frames[i % N_BUFFERS]);
  return (trial_cpu_time () - start) / 1e3 / N_FRAMES;
}

static void
compare (GstVideoFormat format, guint width, guint height)
{
  GstAllocationParams params = { .align = 63 };
  GstVideoFrame frames[N_BUFFERS + 1];
  double ours = G_MAXDOUBLE, theirs = G_MAXDOUBLE;
  GstVideoInfo info;

  gst_video_info_set_format (&info, format, width, height);
  for (guint i = 0; i < G_N_ELEMENTS (frames); i++) {
    g_autoptr (GstBuffer) buffer =
        gst_buffer_new_allocate (NULL, info.size, &params);

    gst_buffer_memset (buffer, 0, i, info.size);
    if (!gst_video_frame_map (&frames[i], &info, buffer, GST_MAP_READWRITE))
      g_error ("A frame cannot be mapped");
  }
  for (guint round = 0; round < N_ROUNDS; round++) {
    ours = fmin (ours, time_round (weave, frames));
    theirs = fmin (theirs, time_round (copy, frames));
  }
  for (guint i = 0; i < G_N_ELEMENTS (frames); i++)
    gst_video_frame_unmap (&frames[i]);

  printf ("%s %4ux%-14u %8.1f %8.1f %6.2f\n",
      gst_video_format_to_string (format), width, height, ours, theirs,
      ours / theirs);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  printf ("%-24s %8s %8s %6s\n", "Microseconds a frame", "weave", "memcpy",
      "ratio");
  compare (GST_VIDEO_FORMAT_YUY2, 720, 576);
  compare (GST_VIDEO_FORMAT_I420, 720, 576);
  compare (GST_VIDEO_FORMAT_UYVY, 1920, 1080);
  compare (GST_VIDEO_FORMAT_NV12, 1920, 1080);
  return 0;
}
