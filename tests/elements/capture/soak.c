/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Seeded random schedules of faults, state changes and flushes. The rig checks
 * each for falling PTS, a wrong account and leaked files or mappings.
 * V4L2STD_SCHEDULES sets how many there are. */
#include "rig.h"

#define USUAL_SCHEDULES 40
#define STEPS 12
#define PICK(random, table) \
  (table)[g_rand_int_range (random, 0, G_N_ELEMENTS (table))]

static const char *const cards[] = { "generic", "generic,io=rw",
  "generic,mplane,data-offset=64", "generic,orphans=no",
  "generic,fields=alternate", "generic,max-buffers=2", "bttv", "cx88",
  "saa7134", "cx23885", "em28xx", "rcar-vin,vbi=raw" };

static const char *const habits[] = { "jitter=0ms", "jitter=4ms,spikes=4%",
  "ppm=1000", "stamps=wall", "stamps=zero", "sequence=stuck", "timecode=25",
  "first-frame=300ms" };

static const char *const videos[] = { "", "fill=repeat",
  "fill=black no-signal=drop", "io-mode=auto buffers=3 fill=repeat",
  "provide-clock=true fill=black", "timestamps=driver",
  "timecode=count fill=repeat", "norm=PAL", "renegotiate=never fill=repeat" };

static const char *const faults[] = { "lose=1", "lose=40", "loss=30%,for=20",
  "stall,for=30", "hang", "signal=none,for=20", "flap=2,for=20", "signal=NTSC",
  "signal=PAL", "norm=SECAM", "event", "queue-error", "unplug,for=20",
  "unplug,for=10,@+5,node=9", "corrupt,for=3", "bytesused=short,for=2",
  "bytesused=empty,for=2", "bytesused=oversized,for=2", "nonsense=index,for=2",
  "nonsense=offset+planes+stride,for=10", "nonsense=names+period,for=10",
  "stamp-offset=-700ms,for=1", "stamp-offset=3s,for=2", "phase=20ms",
  "wall-step=5s", "fail=DQBUF:EIO:3", "fail=DQBUF:EINTR:3",
  "fail=DQBUF:EAGAIN:9", "fail=QBUF:EINVAL:5", "fail=REQBUFS:ENOMEM:3",
  "fail=STREAMON:EIO:2", "fail=S_FMT:EBUSY:2", "fail=S_STD:EBUSY:1",
  "fail=G_FMT:EIO:1", "fail=G_STD:EIO:2", "fail=ENUMINPUT:EIO:2",
  "fail=QUERYBUF:EINVAL:1", "fail=EXPBUF:ENOMEM:1", "fail=mmap:ENOMEM:1",
  "fail=open:EBUSY:1", "fail=read:EIO:2" };

static void
disturb (Rig *rig, GRand *random)
{
  GstElement *source =
      g_rand_boolean (random) ? rig->src.element : rig->vbi.element;
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "src");

  switch (g_rand_int_range (random, 0, 12)) {
    case 0:
      gst_element_set_state (rig->pipeline->pipeline, GST_STATE_PAUSED);
      g_usleep (g_rand_int_range (random, 0, G_USEC_PER_SEC));
      break;
    case 1:
      gst_element_send_event (source, gst_event_new_flush_start ());
      g_usleep (g_rand_int_range (random, 0, G_USEC_PER_SEC / 2));
      gst_element_send_event (source, gst_event_new_flush_stop (FALSE));
      break;
    case 2:
      gst_pad_send_event (pad, gst_event_new_reconfigure ());
      break;
    case 3:
      g_object_set (rig->src.element, "crop-top",
          2 * g_rand_int_range (random, 0, 2), NULL);
      break;
    default:
      sim_script (rig->card, "%s", PICK (random, faults));
  }
}

GST_START_TEST (a_random_schedule_ends_well)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (__i__);
  const char *model = PICK (random, cards);
  g_autofree char *card = g_strdup_printf (
      "%s,%s,crop,sizes=scaler,picture=none,signal=PAL,seed=%d", model,
      PICK (random, habits), __i__);
  g_autoptr (Rig) rig = rig_new (card,
      "stdsrc name=src %s ! video/x-raw,width=160 ! fakesink name=sink vbisrc "
      "name=vbi ! fakesink",
      PICK (random, videos));
  GQueue *held = rig_hold (rig, "sink", g_rand_int_range (random, 0, 10));
  GstClockTime end;

  sim_set_vbi (rig->card, NULL, NULL, NULL);
  rig->src.unmapped = rig->vbi.unmapped = TRUE;
  rig_play (rig, 0.5);
  for (guint step = 0; step < STEPS; step++) {
    disturb (rig, random);
    rig_play (rig, g_rand_double_range (random, 0, 1));
  }

  /* Either the run ends in the thick of it, or both streams come back. */
  if (g_rand_int_range (random, 0, 4) > 0) {
    sim_script (rig->card,
        "signal=PAL,unplug=no,stall=no,nonsense=none,bytesused=true,corrupt="
        "no,flap=0,loss=0%%");
    rig_play (rig, 14);
    end = gst_element_get_current_running_time (rig->src.element);
    rig_stop (rig);
    fail_if (LAST_SHOT (rig->src)->pts + GST_SECOND < end ||
            LAST_SHOT (rig->src)->flags & GST_BUFFER_FLAG_GAP,
        "No video came back");
    fail_if (LAST_SHOT (rig->vbi)->pts + GST_SECOND < end, "No VBI came back");
    fail_if (LAST_SHOT (rig->src)->pts > end || LAST_SHOT (rig->vbi)->pts > end,
        "PTS runs ahead");
  } else {
    rig_stop (rig);
  }
  rig_release (held);
}
GST_END_TEST

void
add_soak_tests (Suite *suite)
{
  const char *wish = g_getenv ("V4L2STD_SCHEDULES");

  tcase_add_loop_test (rig_case (suite, "soak"), a_random_schedule_ends_well, 0,
      wish ? (gint) g_ascii_strtoll (wish, NULL, 10) : USUAL_SCHEDULES);
}
