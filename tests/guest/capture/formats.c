/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every pixel format, and colorimetry. */
#include "consumer.h"
#include "pattern.h"
#include "rig.h"

/* All that both vivid and GStreamer have. The last needs several planes. */
static const char *const raw_formats[] = { "YUY2", "UYVY", "YVYU", "VYUY",
  "Y42B", "I420", "YV12", "NV12", "NV21", "NV16", "NV61", "NV24", "AYUV",
  "VUYA", "GRAY8", "GRAY16_LE", "GRAY16_BE", "RGB16", "RGB15", "BGR15", "RGB",
  "BGR", "xRGB", "xBGR", "RGBx", "BGRx", "ARGB", "ABGR", "RGBA", "BGRA",
  "Y444" };

static TestPipeline *
walk_new (const char *device)
{
  return test_pipeline_new ("stdsrc name=src buffers=4 num-buffers=1 device=%s "
                            "! capsfilter name=filter ! " APPSINK,
      device);
}

/* One frame in @caps. The pipeline is in READY afterwards. */
static GstSample *
walk_to (TestPipeline *pipeline, const char *caps)
{
  GstSample *sample;

  gst_util_set_object_arg (
      G_OBJECT (test_pipeline_get (pipeline, "filter")), "caps", caps);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  sample = pull (pipeline);
  stop (pipeline);
  return sample;
}

static void
expect_usual_layout (GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  GstVideoInfo info;

  gst_video_info_from_caps (&info, gst_sample_get_caps (sample));
  fail_unless (gst_buffer_get_size (buffer) >= info.size);
  for (guint i = 0; meta && i < meta->n_planes; i++) {
    fail_unless_equals_int (meta->stride[i], info.stride[i]);
    fail_unless_equals_uint64 (meta->offset[i], info.offset[i]);
  }
}

/* A width at which vivid's rows are not padded as GStreamer's are, in any
 * format with samples of one byte or pixels of three. */
static guint
awkward_width (const char *format)
{
  /* At 242 vivid gets the size of these wrong. */
  return g_str_equal (format, "I420") || g_str_equal (format, "YV12") ? 244
                                                                      : 242;
}

/* The multi-planar card also starts some planes 128 bytes into their memory. */
GST_START_TEST (every_raw_format_shows_the_pattern)
{
  const gboolean planar = __i__ / 2, video_meta = __i__ % 2;
  const char *device = planar ? PLANAR_VIDEO : VIDEO;
  g_autoptr (TestPipeline) pipeline = walk_new (device);

  if (video_meta)
    consumer_read_video_meta (pipeline);
  for (guint i = 0; i < G_N_ELEMENTS (raw_formats) - !planar; i++) {
    g_autofree char *caps =
        g_strdup_printf ("video/x-raw,format=%s,width=%u,height=192",
            raw_formats[i], awkward_width (raw_formats[i]));
    g_autoptr (GstSample) sample = NULL;

    /* vivid's grey has the full range by default, where V4L2's has not. */
    vivid_set (device, "Quantization",
        g_str_has_prefix (raw_formats[i], "GRAY") ? "Full Range" : "Default");
    sample = walk_to (pipeline, caps);

    pattern_check (sample);
    if (video_meta)
      expect_stat (test_pipeline_get (pipeline, "src"), "copied", "0");
    else
      expect_usual_layout (sample);
  }
}
GST_END_TEST

static void
check_bayer (GstSample *sample, const char *order, guint bits)
{
  const guint size = bits > 8 ? 2 : 1;
  GstBuffer *buffer = gst_sample_get_buffer (sample);

  fail_unless_equals_uint64 (gst_buffer_get_size (buffer), 240 * 192 * size);
  for (guint i = 0; i < 8 * 8 * 4; i++) {
    const guint column = i / 4 % 8, row = i / 32, site = i % 4;
    const guint x = 30 * column + 14 + site % 2, y = 24 * row + 12 + site / 2;
    const guint channel = order[site] == 'r' ? 2 : order[site] == 'g';
    guint8 bytes[2] = { 0 };

    gst_buffer_extract (buffer, (240 * y + x) * size, bytes, size);
    if ((guint) GST_READ_UINT16_LE (bytes) >> (bits - 8) !=
        (pattern_colour (column, row) >> 8 * channel & 0xff))
      fail ("Sample %u,%u of %s in %u bits is wrong", x, y, order, bits);
  }
}

GST_START_TEST (every_bayer_format_shows_the_pattern)
{
  static const char *const orders[] = { "bggr", "gbrg", "grbg", "rggb" };
  static const struct {
    const char *suffix;
    guint bits;
  } depths[] = { { "", 8 }, { "10le", 10 }, { "12le", 12 }, { "16le", 16 } };
  g_autoptr (TestPipeline) pipeline = walk_new (VIDEO);

  vivid_set_input (VIVID_HDMI);
  vivid_send_timings ("640x480p59");
  for (guint i = 0; i < G_N_ELEMENTS (orders) * G_N_ELEMENTS (depths); i++) {
    g_autofree char *caps =
        g_strdup_printf ("video/x-bayer,format=%s%s," SMALL_PAL, orders[i % 4],
            depths[i / 4].suffix);
    g_autoptr (GstSample) sample = walk_to (pipeline, caps);

    check_bayer (sample, orders[i % 4], depths[i / 4].bits);
  }
}
GST_END_TEST

static const struct {
  const char *device, *input, *size;
} offers[] = {
  { VIDEO, "s-video", SMALL_PAL },
  { PLANAR_VIDEO, "s-video", SMALL_PAL },
  { PLANAR_VIDEO, "webcam", "width=320,height=180" },
};

GST_START_TEST (every_offered_format_streams)
{
  g_autoptr (TestPipeline) pipeline = walk_new (offers[__i__].device);
  GstElement *source = test_pipeline_get (pipeline, "src");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "src");
  g_autoptr (GHashTable) tried = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GstCaps) offered = NULL;

  g_object_set (source, "input", offers[__i__].input, NULL);
  test_pipeline_set_state (pipeline, GST_STATE_READY);
  offered = gst_caps_normalize (gst_pad_query_caps (pad, NULL));

  for (guint i = 0; i < gst_caps_get_size (offered); i++) {
    const GstStructure *entry = gst_caps_get_structure (offered, i);
    const char *format = gst_structure_get_string (entry, "format");
    g_autofree char *caps = g_strdup_printf ("%s,format=%s,%s",
        gst_structure_get_name (entry), format, offers[__i__].size);
    g_autoptr (GstSample) sample = NULL;

    if (g_str_equal (format, "DMA_DRM") ||
        !g_hash_table_add (tried, (gpointer) format))
      continue;
    sample = walk_to (pipeline, caps);
    expect_caps (sample, caps);
    fail_if (GST_BUFFER_FLAGS (gst_sample_get_buffer (sample)) &
        (GST_BUFFER_FLAG_GAP | GST_BUFFER_FLAG_CORRUPTED));
  }
  /* With 16 of Bayer, and less the one that needs several planes. */
  fail_unless (g_hash_table_size (tried) >= G_N_ELEMENTS (raw_formats) + 15);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

static const struct {
  const char *control, *value, *colorimetry;
} colours[] = {
  { "Colorspace", "Rec. 709", "bt709" },
  { "Colorspace", "BT.2020", "bt2020" },
  { "Colorspace", "SMPTE 240M", "smpte240m" },
  { "Colorspace", "SMPTE 170M", "bt601" },
  { "Y'CbCr Encoding", "Rec. 709", "2:3:5:4" },
  { "Quantization", "Full Range", "1:3:5:4" },
};

/* Each row adds to the one before. */
GST_START_TEST (colorimetry_follows_the_driver)
{
  g_autoptr (TestPipeline) pipeline = walk_new (VIDEO);

  for (guint i = 0; i < G_N_ELEMENTS (colours); i++) {
    g_autoptr (GstSample) sample = NULL;

    vivid_set (VIDEO, colours[i].control, colours[i].value);
    sample = walk_to (pipeline, SMALL);
    fail_unless_equals_string (
        gst_structure_get_string (
            gst_caps_get_structure (gst_sample_get_caps (sample), 0),
            "colorimetry"),
        colours[i].colorimetry);
    pattern_check (sample);
  }
}
GST_END_TEST

GST_START_TEST (colorimetry_never_blocks_a_format)
{
  g_autoptr (GstSample) sample =
      capture_one ("stdsrc ! " SMALL ",colorimetry=bt709");

  fail_unless (pattern_shows (sample, 0.06, 0.06, pattern_colour (0, 0)));
}
GST_END_TEST

void
add_format_tests (TCase *tests)
{
  tcase_add_loop_test (tests, every_raw_format_shows_the_pattern, 0, 4);
  tcase_add_test (tests, every_bayer_format_shows_the_pattern);
  tcase_add_loop_test (
      tests, every_offered_format_streams, 0, G_N_ELEMENTS (offers));
  tcase_add_test (tests, colorimetry_follows_the_driver);
  tcase_add_test (tests, colorimetry_never_blocks_a_format);
}
