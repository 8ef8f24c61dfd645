/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What programs do with a source: pause it, listen to it, and relink it. */
#include <gst/base/gstbasesrc.h>

#include "memfd-pool.h"
#include "rig.h"

GST_START_TEST (a_pause_can_be_followed_at_once_by_play)
{
  g_autoptr (Rig) rig = rig_new ("generic,picture=none",
      "stdsrc name=src ! fakesink async=false vbisrc name=vbi ! fakesink "
      "async=false");

  rig->src.unmapped = TRUE;
  rig_play (rig, 0.21);
  for (guint i = 0; i < 50; i++) {
    const guint64 video = track_stat (&rig->src, "delivered"),
                  vbi = track_stat (&rig->vbi, "delivered");

    gst_element_set_state (rig->pipeline->pipeline, GST_STATE_PAUSED);
    rig_play (rig, 0.207);
    fail_unless (track_stat (&rig->src, "delivered") >= video + 3 &&
            track_stat (&rig->vbi, "delivered") >= vbi + 3,
        "Capture stopped at pause %u", i);
  }
  rig_stop (rig);
}
GST_END_TEST

static gpointer
begin_flush (gpointer src)
{
  GST_BASE_SRC_GET_CLASS (src)->unlock (src);
  return NULL;
}

/* What GstBaseSrc does since 1.24 when EOS is sent just as playing begins. */
static GstPadProbeReturn
resume_during_a_flush (GstPad *pad, GstPadProbeInfo *info, gpointer src)
{
  g_thread_join (g_thread_new (NULL, begin_flush, src));
  GST_BASE_SRC_GET_CLASS (src)->unlock_stop (src);
  return GST_PAD_PROBE_REMOVE;
}

GST_START_TEST (a_resume_does_not_cancel_a_flush)
{
  g_autoptr (Rig) rig = rig_new ("generic", "stdsrc name=src ! fakesink");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (rig->src.element, "src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, resume_during_a_flush,
      rig->src.element, NULL);
  rig_play (rig, 1);
  assert_equals_int (gst_pad_get_task_state (pad), GST_TASK_PAUSED);
  rig_stop (rig);
  assert_equals_int (rig->src.shots->len, 1);
}
GST_END_TEST

/* Takes the card's lock and the element's, so it hangs if either is held. */
static void
use_the_card (gpointer data)
{
  const Rig *rig = data;
  g_autoptr (GstElement) other =
      gst_object_ref_sink (gst_element_factory_make ("vbisrc", NULL));
  gint fill;

  gst_element_set_state (other, GST_STATE_READY);
  gst_element_set_state (other, GST_STATE_NULL);
  g_object_get (rig->src.element, "fill", &fill, NULL);
}

static GstPadProbeReturn
use_in_probe (GstPad *pad, GstPadProbeInfo *info, gpointer rig)
{
  use_the_card (rig);
  return GST_PAD_PROBE_OK;
}

static void
use_in_sync_handler (GstBus *bus, GstMessage *message, Rig *rig)
{
  if (message->src == GST_OBJECT (rig->src.element) &&
      !(message->type &
          (GST_MESSAGE_STATE_CHANGED | GST_MESSAGE_STREAM_STATUS)))
    use_the_card (rig);
}

GST_START_TEST (no_handler_runs_under_a_lock)
{
  g_autoptr (Rig) rig = rig_new (
      "generic,signal=PAL,@10,lose=2,@20,signal=none,for=20,@60,signal=NTSC,"
      "@130,queue-error,@140,unplug,for=15",
      "stdsrc name=src fill=repeat ! fakesink");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (rig->src.element, "src");
  g_autoptr (GstBus) bus = gst_element_get_bus (rig->pipeline->pipeline);

  g_signal_connect_swapped (
      rig->src.element, "prepare-format", G_CALLBACK (use_the_card), rig);
  g_signal_connect_swapped (
      rig->src.element, "notify", G_CALLBACK (use_the_card), rig);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_ALL_BOTH, use_in_probe, rig, NULL);
  gst_bus_enable_sync_message_emission (bus);
  g_signal_connect (bus, "sync-message", G_CALLBACK (use_in_sync_handler), rig);

  rig_run (rig, 7);
  rig_assert_signals (rig, &rig->src, "0101");
  assert_equals_int (rig->src.n_caps, 2);
}
GST_END_TEST

/* The change of standard is made by vbisrc, whose thread then stops the video.
 */
GST_START_TEST (downstreams_pool_is_not_called_under_a_lock)
{
  g_autoptr (GstBufferPool) pool = memfd_pool_new (720 * 576 * 2);
  g_autoptr (Rig) rig = rig_new (
      "generic,signal=follow,@5,bytesused=empty,for=1,@8,fail=DQBUF:EIO,"
      "@12,fail=QBUF:EIO,@16,queue-error,@24,unplug,for=5",
      "stdsrc name=src io-mode=%s ! fakesink name=sink vbisrc name=vbi ! "
      "fakesink",
      __i__ ? "userptr" : "dmabuf-import");

  memfd_pool_watch (pool, use_the_card, rig);
  rig_answer_allocation (rig, "sink", FALSE, pool);
  rig_play (rig, 2);
  g_object_set (rig->vbi.element, "standard", "SECAM", NULL);
  rig_run (rig, 0.5);
  memfd_pool_watch (pool, NULL, NULL);
  fail_unless (track_stat (&rig->src, "restarts") >= 3);
  fail_unless (LAST_SHOT (rig->src)->dmabuf &&
      LAST_SHOT (rig->src)->pts > 2300 * GST_MSECOND);
  fail_if (gst_buffer_pool_is_active (pool));
}
GST_END_TEST

static void
open_sibling (GstElement *sibling)
{
  gst_element_set_state (sibling, GST_STATE_READY);
}

GST_START_TEST (a_standard_that_prepare_format_changes_is_noticed)
{
  g_autoptr (Rig) rig = rig_new ("cx88", "stdsrc name=src ! fakesink");
  g_autoptr (GstElement) sibling =
      gst_object_ref_sink (gst_parse_launch ("vbisrc norm=NTSC", NULL));

  g_signal_connect_swapped (
      rig->src.element, "prepare-format", G_CALLBACK (open_sibling), sibling);
  rig_run (rig, 1);
  gst_element_set_state (sibling, GST_STATE_NULL);
  assert_equals_int (rig->src.n_caps, 1);
  assert_caps (rig->src.caps, "video/x-raw,height=480,framerate=30000/1001");
}
GST_END_TEST

static void
record_value (GObject *object, GParamSpec *pspec, GString *values)
{
  g_auto (GValue) value = G_VALUE_INIT;
  g_autofree char *text = NULL;

  g_object_get_property (object, pspec->name, &value);
  text = gst_value_serialize (&value);
  g_string_append_printf (values, "%s ", text);
}

GST_START_TEST (signal_and_current_norm_notify)
{
  g_autoptr (GString) signals = g_string_new (NULL);
  g_autoptr (GString) norms = g_string_new (NULL);
  g_autoptr (Rig) rig =
      rig_new ("generic,signal=PAL,@25,signal=none,for=25,@75,signal=NTSC",
          "stdsrc name=src ! fakesink vbisrc name=vbi ! fakesink");
  GstElement *element = __i__ ? rig->vbi.element : rig->src.element;

  g_signal_connect (
      element, "notify::signal", G_CALLBACK (record_value), signals);
  g_signal_connect (
      element, "notify::current-norm", G_CALLBACK (record_value), norms);
  rig_run (rig, 5);
  assert_equals_string (signals->str, "true false true ");
  assert_equals_string (norms->str, "PAL NTSC ");
}
GST_END_TEST

static const struct {
  const char *script;
  guint warnings;
} removals[] = { { "@75,signal=NTSC", 0 }, { "@10,signal=NTSC", 1 } };

GST_START_TEST (a_removed_muxer_no_longer_blocks_a_new_standard)
{
  g_autofree char *card =
      g_strconcat ("generic,signal=PAL,", removals[__i__].script, NULL);
  g_autoptr (Rig) rig = rig_new (card,
      "stdsrc name=src ! tee name=tee ! fakesink async=false tee.src_1 ! "
      "matroskamux ! fakesink async=false");
  GstElement *tee = test_pipeline_get (rig->pipeline, "tee");
  g_autoptr (GstPad) branch = gst_element_get_static_pad (tee, "src_1");

  rig_play (rig, 2.02);
  assert_equals_int (rig->src.n_caps, 1);
  gst_element_release_request_pad (tee, branch);
  rig_run (rig, 3);
  assert_caps (LAST_SHOT (rig->src)->caps, NTSC_CAPS);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, "A muxer"),
      removals[__i__].warnings);
}
GST_END_TEST

GST_START_TEST (a_relaxed_filter_no_longer_blocks_a_new_standard)
{
  g_autoptr (Rig) rig = rig_new ("generic,signal=PAL,@10,signal=NTSC",
      "stdsrc name=src ! capsfilter name=filter "
      "caps=video/x-raw,framerate=25/1 ! fakesink");

  rig_play (rig, 2);
  assert_equals_int (rig->src.n_caps, 1);
  g_object_set (
      test_pipeline_get (rig->pipeline, "filter"), "caps", NULL, NULL);
  rig_run (rig, 2);
  assert_caps (LAST_SHOT (rig->src)->caps, NTSC_CAPS);
}
GST_END_TEST

GST_START_TEST (a_property_set_during_an_outage_is_followed)
{
  g_autoptr (Rig) rig = rig_new ("generic,@25,unplug,for=50",
      "stdsrc name=src fill=%s ! fakesink", __i__ ? "black" : "none");

  rig_play (rig, 2);
  g_object_set (rig->src.element, "crop-top", 16, NULL);
  rig_run (rig, 2);
  assert_caps (LAST_SHOT (rig->src)->caps, "video/x-raw,height=560");
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 1);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, "Restarting"), 0);
}
GST_END_TEST

GST_START_TEST (provide_clock_counts_once_the_source_is_in_a_pipeline)
{
  g_autoptr (Rig) rig = rig_new ("generic", "stdsrc name=src ! fakesink");
  g_autoptr (GstClock) clock = NULL;

  rig_run (rig, 0.2);
  rig->src.covered = GST_CLOCK_TIME_NONE;
  g_object_set (rig->src.element, "provide-clock", TRUE, NULL);
  rig_play (rig, 0.2);
  clock = gst_element_get_clock (rig->src.element);
  assert_equals_string (GST_OBJECT_NAME (clock), "GstStdSrcClock");
}
GST_END_TEST

static const struct {
  const char *name;
  gboolean both;
} categories[] = { { "stdsrc" }, { "vbisrc" }, { "v4l2std", TRUE } };

GST_START_TEST (a_debug_category_shows_its_elements_decisions)
{
  const char *name = categories[__i__].name;
  g_autofree char *threshold = g_strconcat (name, ":DEBUG", NULL);
  g_autofree char *start =
      g_strconcat (" ", name, " gststd.* Streaming from ", NULL);
  g_autoptr (Rig) rig = rig_new (
      "generic", "stdsrc name=src ! fakesink vbisrc name=vbi ! fakesink");

  test_log_start (threshold);
  rig_run (rig, 0.2);
  assert_equals_int (test_log_finish (start), categories[__i__].both ? 2 : 1);
}
GST_END_TEST

void
add_program_tests (Suite *suite)
{
  TCase *tcase = rig_case (suite, "program");

  tcase_add_test (tcase, a_pause_can_be_followed_at_once_by_play);
  tcase_add_test (tcase, a_resume_does_not_cancel_a_flush);
  tcase_add_test (tcase, no_handler_runs_under_a_lock);
  tcase_add_loop_test (
      tcase, downstreams_pool_is_not_called_under_a_lock, 0, 2);
  tcase_add_test (tcase, a_standard_that_prepare_format_changes_is_noticed);
  tcase_add_loop_test (tcase, signal_and_current_norm_notify, 0, 2);
  tcase_add_loop_test (tcase, a_removed_muxer_no_longer_blocks_a_new_standard,
      0, G_N_ELEMENTS (removals));
  tcase_add_test (tcase, a_relaxed_filter_no_longer_blocks_a_new_standard);
  tcase_add_loop_test (
      tcase, a_property_set_during_an_outage_is_followed, 0, 2);
  tcase_add_test (tcase, provide_clock_counts_once_the_source_is_in_a_pipeline);
  tcase_add_loop_test (tcase, a_debug_category_shows_its_elements_decisions, 0,
      G_N_ELEMENTS (categories));
}
