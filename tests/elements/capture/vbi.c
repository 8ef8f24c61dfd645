/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* vbisrc on each kind of driver, alone and beside stdsrc. */
#include "rig.h"

#define CAPTIONS "closedcaption/x-cea-608,format=s334-1a"

/* 7 bits of the frame's number, with odd parity. */
static guint8
caption_byte (guint64 frame)
{
  const guint8 value = 0x20 + frame % 0x60;

  return __builtin_parity (value) ? value : value | 0x80;
}

static guint
numbered_captions (
    guint64 frame, struct v4l2_sliced_vbi_data *lines, gpointer data)
{
  lines[0] = (struct v4l2_sliced_vbi_data){ V4L2_SLICED_CAPTION_525, 0, 21,
    .data = { caption_byte (frame), 0x80 } };
  lines[1] = (struct v4l2_sliced_vbi_data){ V4L2_SLICED_CAPTION_525, 1, 21,
    .data = { 0x80, caption_byte (frame) } };
  return 2;
}

static const struct {
  const char *card, *properties;
  enum v4l2_buf_type type;
} drivers[] = {
  { "generic", "", V4L2_BUF_TYPE_SLICED_VBI_CAPTURE },
  { "generic", "io-mode=rw", V4L2_BUF_TYPE_SLICED_VBI_CAPTURE },
  { "ivtv", "", V4L2_BUF_TYPE_SLICED_VBI_CAPTURE },
  { "generic,vbi=sliced", "", V4L2_BUF_TYPE_SLICED_VBI_CAPTURE },
  { "generic,services=wss", "", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "ivtv", "slicer=software", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "bttv", "", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "bttv", "io-mode=rw", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "bttv", "io-mode=userptr", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "saa7134", "io-mode=dmabuf", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "cx88", "", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "cx23885", "", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "em28xx", "", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "au0828", "", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "saa7134,vbi-on-video=only", "", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "saa7134,vbi-on-video=yes", "device=/dev/video0",
      V4L2_BUF_TYPE_VBI_CAPTURE },
  { "saa7134,vbi-flags=interlaced", "", V4L2_BUF_TYPE_VBI_CAPTURE },
  { "saa7134,vbi-525=27000000:256:2048:14:8:280:6", "",
      V4L2_BUF_TYPE_VBI_CAPTURE },
};

GST_START_TEST (captions_arrive_on_their_frames)
{
  g_autofree char *card =
      g_strconcat (drivers[__i__].card, ",norm=NTSC-M,@10,lose=3", NULL);
  g_autoptr (Rig) rig =
      rig_new (card, "vbisrc name=vbi %s ! " CAPTIONS " ! fakesink",
          drivers[__i__].properties);

  sim_set_vbi (rig->card, numbered_captions, NULL, NULL);
  rig->vbi.keeps = TRUE;
  rig_play (rig, 1);
  assert_equals_int (
      sim_state (rig->card).streams[SIM_VBI].format.type, drivers[__i__].type);
  rig_stop (rig);

  assert_equals_uint64 (track_stat (&rig->vbi, "lost"), 3);
  fail_unless (rig->vbi.shots->len >= 26);
  for (guint i = 0; i < rig->vbi.shots->len; i++) {
    const guint8 byte = caption_byte (SHOT (rig->vbi, i)->offset);

    gst_check_buffer_data (SHOT (rig->vbi, i)->buffer,
        (const guint8[]){ 0x8c, byte, 0x80, 0x0c, 0x80, byte }, 6);
  }
}
GST_END_TEST

static const struct {
  const char *card, *filter, *caps;
  gsize size;
} layouts[] = {
  { "bttv", "ANY",
      "application/"
      "x-vbi-raw,format=GRAY8,sampling-rate=35468950,offset=244,samples-per-"
      "line=2048,first-line-1=7,"
      "line-count-1=16,first-line-2=320,line-count-2=16,interlaced=false,"
      "synchronous=true,lines=625,framerate=25/1",
      2048 * 32 },
  { "bttv,signal=NTSC", "ANY",
      "application/x-vbi-raw,sampling-rate=28636363,first-line-1=10,lines=525",
      2048 * 32 },
  { "bttv",
      "application/x-vbi-raw,first-line-1=16,line-count-1=2,line-count-2=0",
      "application/x-vbi-raw,first-line-1=16", 2048 * 2 },
  { "ivtv", "ANY", "application/x-vbi-raw,samples-per-line=1440", 1440 * 36 },
  { "em28xx", "video/x-raw", "video/x-raw,format=GRAY8,width=720,height=36",
      720 * 36 },
  { "em28xx,vbi-hide-lines", "ANY",
      "application/x-vbi-raw,first-line-1=0,first-line-2=0", 720 * 36 },
  { "em28xx,vbi-flags=unsync", "ANY", "application/x-vbi-raw,synchronous=false",
      720 * 36 },
  { "cx88", "application/x-vbi-raw,lines=525",
      "application/x-vbi-raw,line-count-1=12", 2048 * 24 },
};

GST_START_TEST (raw_caps_have_the_layout)
{
  g_autoptr (Rig) rig = rig_new (layouts[__i__].card,
      "vbisrc name=vbi ! capsfilter caps=\"%s\" ! fakesink",
      layouts[__i__].filter);

  rig_run (rig, 0.5);
  assert_caps (rig->vbi.caps, layouts[__i__].caps);
  assert_equals_uint64 (LAST_SHOT (rig->vbi)->size, layouts[__i__].size);
  assert_equals_uint64 (
      track_stat (&rig->vbi, "lost") + track_stat (&rig->vbi, "copied"), 0);
}
GST_END_TEST

GST_START_TEST (lines_that_the_driver_will_not_capture_are_refused)
{
  g_autoptr (Rig) rig = rig_new ("saa7134,signal=PAL",
      "vbisrc ! application/x-vbi-raw,line-count-1=2 ! fakesink");

  rig_expect_error (
      rig, "Downstream takes nothing", "line-count-1=(int)17", NULL);
}
GST_END_TEST

GST_START_TEST (unsynchronised_fields_give_one_warning_and_no_captions)
{
  g_autoptr (Rig) rig = rig_new ("saa7134,signal=NTSC,vbi-flags=unsync",
      "vbisrc name=vbi ! " CAPTIONS " ! fakesink");

  sim_set_vbi (rig->card, numbered_captions, NULL, NULL);
  rig_play (rig, 1);
  rig_stop (rig);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, NULL), 1);
  assert_equals_int (rig->vbi.shots->len, 0);
  fail_unless (rig->vbi.gap_time > 900 * GST_MSECOND);
}
GST_END_TEST

static const struct {
  const char *card, *video, *vbi;
  gboolean vbi_first;
} agreements[] = {
  { "cx88", "norm=NTSC", "", TRUE },
  { "cx88", "norm=NTSC", "", FALSE },
  { "cx88", "", "norm=NTSC", TRUE },
  { "cx88", "", "norm=NTSC", FALSE },
  { "cx88", "! video/x-raw,framerate=30000/1001", "", TRUE },
  { "em28xx,signal=NTSC", "", "", TRUE },
  { "em28xx,signal=NTSC", "", "", FALSE },
  { "generic,signal=PAL", "norm=PAL-M", "", TRUE },
  { "generic,signal=PAL", "", "norm=PAL-M", FALSE },
  { "saa7134", "norm=NTSC", "norm=NTSC-M", TRUE },
};

GST_START_TEST (video_and_vbi_agree_whichever_starts_first)
{
  g_autoptr (Rig) video = rig_new (agreements[__i__].card,
      "stdsrc name=src %s ! fakesink", agreements[__i__].video);
  g_autoptr (Rig) vbi =
      rig_new (NULL, "vbisrc name=vbi %s ! fakesink", agreements[__i__].vbi);

  rig_play (agreements[__i__].vbi_first ? vbi : video, 1);
  rig_play (agreements[__i__].vbi_first ? video : vbi, 5);
  assert_caps (LAST_SHOT (video->src)->caps, NTSC_CAPS);
  assert_caps (LAST_SHOT (vbi->vbi)->caps,
      "application/x-vbi-raw,lines=525,first-line-1=10");
  fail_unless (track_stat (&video->src, "restarts") +
          track_stat (&vbi->vbi, "restarts") <=
      1);
  fail_unless (LAST_SHOT (video->src)->pts > 4500 * GST_MSECOND &&
      LAST_SHOT (vbi->vbi)->pts > 4500 * GST_MSECOND);
  rig_stop (vbi);
  rig_stop (video);
}
GST_END_TEST

GST_START_TEST (video_restarts_on_a_card_that_is_busy_with_vbi)
{
  g_autoptr (Rig) video = rig_new ("cx88",
      "stdsrc name=src ! capsfilter name=filter caps-change-mode=delayed ! "
      "fakesink");
  g_autoptr (Rig) vbi = rig_new (NULL, "vbisrc name=vbi ! fakesink");

  rig_play (vbi, 1);
  rig_play (video, 1);
  sim_script (video->card, "streams=video,queue-error");
  rig_play (video, 1);
  assert_equals_uint64 (track_stat (&video->src, "restarts"), 1);
  assert_equals_uint64 (track_stat (&vbi->vbi, "restarts"), 0);

  /* Only a new format needs the VBI out of the way. */
  gst_util_set_object_arg (
      G_OBJECT (test_pipeline_get (video->pipeline, "filter")), "caps",
      "video/x-raw,format=UYVY");
  rig_run (video, 1);
  rig_stop (vbi);
  assert_caps (LAST_SHOT (video->src)->caps, "video/x-raw,format=UYVY");
  assert_equals_uint64 (track_stat (&vbi->vbi, "restarts"), 1);
  fail_unless (LAST_SHOT (vbi->vbi)->pts > 3900 * GST_MSECOND);
}
GST_END_TEST

static GstPadProbeReturn
check_caption (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const GstVideoCaptionMeta *meta =
      gst_buffer_get_video_caption_meta (info->data);
  guint8 row[SIM_MARK_SIZE];
  SimMark mark;

  if (!meta)
    return GST_PAD_PROBE_OK;

  gst_buffer_extract (info->data, 0, row, sizeof row);
  fail_unless (sim_mark_read (row, &mark));
  /* A filler shows an earlier frame, but has the caption of its own time. */
  if (GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_GAP))
    mark.frame = GST_BUFFER_OFFSET (info->data);
  assert_equals_int (meta->data[1], caption_byte (mark.frame));
  ++*(guint *) data;
  return GST_PAD_PROBE_OK;
}

static const char *const pairings[] = { "bttv,jitter=4ms", "em28xx,jitter=4ms",
  "saa7134,vbi-delay=15ms,jitter=4ms", "generic,vbi-delay=2ms",
  "cx88,@20,streams=vbi,lose=10", "cx88,@20,streams=video,lose=10" };

GST_START_TEST (the_combiner_puts_each_caption_on_its_own_frame)
{
  g_autofree char *card =
      g_strconcat (pairings[__i__], ",@0,norm=NTSC-M", NULL);
  g_autoptr (Rig) rig = rig_new (card,
      "stdsrc name=src fill=repeat ! vbicombiner name=c ! fakesink name=sink "
      "vbisrc name=vbi ! c.vbi");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (
      test_pipeline_get (rig->pipeline, "sink"), "sink");
  guint captioned = 0;

  sim_set_vbi (rig->card, numbered_captions, NULL, NULL);
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BUFFER, check_caption, &captioned, NULL);
  rig_run (rig, 4);
  fail_unless (captioned + track_stat (&rig->src, "lost") +
              track_stat (&rig->vbi, "lost") + 3 >=
          rig->src.shots->len,
      "%u of %u", captioned, rig->src.shots->len);
  fail_unless (
      track_stat (&rig->src, "lost") + track_stat (&rig->vbi, "lost") <= 10);
}
GST_END_TEST

static const struct {
  const char *fault;
  gint slicers;
} restarts[] = { { "queue-error", 1 }, { "unplug,for=5", 1 },
  { "signal=NTSC", 2 } };

/* Tape recovery's training is in the slicer, and shows only in the log. */
GST_START_TEST (the_slicer_lasts_as_long_as_the_layout)
{
  g_autofree char *card =
      g_strconcat ("generic,signal=PAL,@10,", restarts[__i__].fault, NULL);
  g_autoptr (Rig) rig = rig_new (card,
      "vbisrc name=vbi slicer=software ! application/x-vbi-sliced ! fakesink");

  test_log_start ("v4l2std*:DEBUG,vbi*:DEBUG");
  rig_run (rig, 2);
  assert_equals_int (test_log_finish ("> new slicer"), restarts[__i__].slicers);
  assert_equals_uint64 (track_stat (&rig->vbi, "restarts"), 1);
}
GST_END_TEST

void
add_vbi_tests (Suite *suite)
{
  TCase *tcase = rig_case (suite, "vbi");

  tcase_add_loop_test (
      tcase, captions_arrive_on_their_frames, 0, G_N_ELEMENTS (drivers));
  tcase_add_loop_test (
      tcase, raw_caps_have_the_layout, 0, G_N_ELEMENTS (layouts));
  tcase_add_test (tcase, lines_that_the_driver_will_not_capture_are_refused);
  tcase_add_test (
      tcase, unsynchronised_fields_give_one_warning_and_no_captions);
  tcase_add_loop_test (tcase, video_and_vbi_agree_whichever_starts_first, 0,
      G_N_ELEMENTS (agreements));
  tcase_add_test (tcase, video_restarts_on_a_card_that_is_busy_with_vbi);
  tcase_add_loop_test (tcase, the_slicer_lasts_as_long_as_the_layout, 0,
      G_N_ELEMENTS (restarts));
  tcase_add_loop_test (tcase, the_combiner_puts_each_caption_on_its_own_frame,
      0, G_N_ELEMENTS (pairings));
}
