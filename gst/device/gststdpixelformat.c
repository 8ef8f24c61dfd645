/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdpixelformat.h"

#include "common/device/control.h"
#include "memory/gststddmadrm.h"

#define RAW(v4l2, gst)                                                    \
  {                                                                       \
    V4L2_PIX_FMT_##v4l2, GST_VIDEO_FORMAT_##gst, GST_STD_CODING_RAW, NULL \
  }
#define BAYER(v4l2, gst, name)                                         \
  {                                                                    \
    V4L2_PIX_FMT_##v4l2, GST_VIDEO_FORMAT_##gst, GST_STD_CODING_BAYER, \
        "video/x-bayer,format=" name                                   \
  }
#define CODED(v4l2, coding, caps)                                           \
  {                                                                         \
    V4L2_PIX_FMT_##v4l2, GST_VIDEO_FORMAT_ENCODED, GST_STD_CODING_##coding, \
        caps                                                                \
  }

/* In order of preference. Television is 4:2:2, so that comes first; where two
 * entries give the same caps, the one with a memory for each plane does, as
 * encoders that import DMABUF expect. */
static const GstStdPixelFormat formats[] = {
  RAW (YUYV, YUY2),
  RAW (UYVY, UYVY),
  RAW (YVYU, YVYU),
  RAW (VYUY, VYUY),
  RAW (YUV422M, Y42B),
  RAW (YUV422P, Y42B),
  RAW (NV16M, NV16),
  RAW (NV16, NV16),
  RAW (NV61M, NV61),
  RAW (NV61, NV61),
  RAW (YUV444M, Y444),
  RAW (NV24, NV24),
  RAW (YUV24, v308),
  RAW (AYUV32, AYUV),
  RAW (YUV32, AYUV),
  RAW (VUYA32, VUYA),
  RAW (P010, P010_10LE),
  RAW (YUV420M, I420),
  RAW (YUV420, I420),
  RAW (YVU420M, YV12),
  RAW (YVU420, YV12),
  RAW (NV12M, NV12),
  RAW (NV12, NV12),
  RAW (NV21M, NV21),
  RAW (NV21, NV21),
  RAW (XBGR32, BGRx),
  RAW (BGR32, BGRx),
  RAW (XRGB32, xRGB),
  RAW (RGB32, xRGB),
  RAW (RGBX32, RGBx),
  RAW (BGRX32, xBGR),
  RAW (RGB24, RGB),
  RAW (BGR24, BGR),
  RAW (ABGR32, BGRA),
  RAW (ARGB32, ARGB),
  RAW (RGBA32, RGBA),
  RAW (BGRA32, ABGR),
  RAW (YUV411P, Y41B),
  RAW (YUV410, YUV9),
  RAW (YVU410, YVU9),
#if G_BYTE_ORDER == G_LITTLE_ENDIAN
  RAW (RGB565, RGB16),
  RAW (XRGB555, RGB15),
  RAW (RGB555, RGB15),
  RAW (XBGR555, BGR15),
#else
  RAW (RGB565X, RGB16),
  RAW (XRGB555X, RGB15),
#endif
  RAW (Y16, GRAY16_LE),
  RAW (Y16_BE, GRAY16_BE),
  RAW (GREY, GRAY8),

  BAYER (SBGGR8, GRAY8, "bggr"),
  BAYER (SGBRG8, GRAY8, "gbrg"),
  BAYER (SGRBG8, GRAY8, "grbg"),
  BAYER (SRGGB8, GRAY8, "rggb"),
  BAYER (SBGGR10, GRAY16_LE, "bggr10le"),
  BAYER (SGBRG10, GRAY16_LE, "gbrg10le"),
  BAYER (SGRBG10, GRAY16_LE, "grbg10le"),
  BAYER (SRGGB10, GRAY16_LE, "rggb10le"),
  BAYER (SBGGR12, GRAY16_LE, "bggr12le"),
  BAYER (SGBRG12, GRAY16_LE, "gbrg12le"),
  BAYER (SGRBG12, GRAY16_LE, "grbg12le"),
  BAYER (SRGGB12, GRAY16_LE, "rggb12le"),
  BAYER (SBGGR16, GRAY16_LE, "bggr16le"),
  BAYER (SGBRG16, GRAY16_LE, "gbrg16le"),
  BAYER (SGRBG16, GRAY16_LE, "grbg16le"),
  BAYER (SRGGB16, GRAY16_LE, "rggb16le"),

  CODED (MJPEG, INTRA, "image/jpeg"),
  CODED (JPEG, INTRA, "image/jpeg"),
  CODED (DV, INTRA, "video/x-dv,systemstream=true"),
  CODED (H264, INTER, "video/x-h264,stream-format=byte-stream,alignment=au"),
  CODED (HEVC, INTER, "video/x-h265,stream-format=byte-stream,alignment=au"),
  CODED (MPEG4, INTER, "video/mpeg,mpegversion=4,systemstream=false"),
  CODED (MPEG2, INTER, "video/mpeg,mpegversion=2,systemstream=false"),
  CODED (MPEG1, INTER, "video/mpeg,mpegversion=1,systemstream=false"),
  /* One fourcc stands for both; a control of the driver says which it makes. */
  CODED (MPEG, STREAM, "video/mpeg,mpegversion=2,systemstream=true"),
  CODED (MPEG, STREAM, "video/mpegts,systemstream=true"),
};

GstStructure *
gst_std_pixel_format_to_structure (const GstStdPixelFormat *pixel)
{
  if (pixel->caps)
    return gst_structure_new_from_string (pixel->caps);
  return gst_structure_new ("video/x-raw", "format", G_TYPE_STRING,
      gst_video_format_to_string (pixel->format), NULL);
}

gboolean
gst_std_pixel_format_fits (
    const GstStdPixelFormat *pixel, const GstStructure *structure)
{
  g_autoptr (GstStructure) own = NULL;

  if (gst_structure_has_name (structure, "video/x-raw") !=
      (pixel->coding == GST_STD_CODING_RAW))
    return FALSE;
  own = gst_std_pixel_format_to_structure (pixel);
  return gst_structure_can_intersect (own, structure);
}

static gpointer
build_template (gpointer unused)
{
  g_autoptr (GArray) raw = g_array_new (FALSE, FALSE, sizeof (GstVideoFormat));
  GstCaps *others = gst_caps_new_empty (), *caps, *alternate;

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (formats[i].caps)
      others = gst_caps_merge_structure (
          others, gst_std_pixel_format_to_structure (&formats[i]));
    else if (i == 0 || formats[i].format != formats[i - 1].format)
      g_array_append_val (raw, formats[i].format);
  }

  caps = gst_video_make_raw_caps ((GstVideoFormat *) raw->data, raw->len);
  alternate = gst_caps_copy (caps);
  gst_caps_set_features (alternate, 0,
      gst_caps_features_new (GST_CAPS_FEATURE_FORMAT_INTERLACED, NULL));
  gst_caps_set_simple (
      alternate, "interlace-mode", G_TYPE_STRING, "alternate", NULL);
  gst_caps_append (caps, alternate);
  gst_caps_append (caps, gst_caps_simplify (others));
  gst_caps_append (caps, gst_std_dma_drm_from_plain (caps));
  GST_MINI_OBJECT_FLAG_SET (caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  return caps;
}

GstCaps *
gst_std_pixel_formats_template (void)
{
  static GOnce once = G_ONCE_INIT;

  return gst_caps_ref (g_once (&once, build_template, NULL));
}

static gboolean
is_offered (
    const GstStdPixelFormat *pixel, const GArray *fourccs, const StdNode *node)
{
  gint32 multiplex = V4L2_MPEG_STREAM_TYPE_MPEG2_TS;
  guint i = 0;

  while (
      i < fourccs->len && g_array_index (fourccs, guint32, i) != pixel->fourcc)
    i++;
  if (i == fourccs->len || pixel->fourcc != V4L2_PIX_FMT_MPEG)
    return i < fourccs->len;

  std_control_get (node, V4L2_CID_MPEG_STREAM_TYPE, &multiplex);
  return (multiplex == V4L2_MPEG_STREAM_TYPE_MPEG2_TS) ==
      g_str_has_prefix (pixel->caps, "video/mpegts");
}

GPtrArray *
gst_std_pixel_formats_of (const StdNode *node, StdRole role)
{
  g_autoptr (GArray) fourccs = std_format_list (node, role);
  GPtrArray *pixels = g_ptr_array_new ();

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (is_offered (&formats[i], fourccs, node))
      g_ptr_array_add (pixels, (gpointer) &formats[i]);
  }
  return pixels;
}
