/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A card's sound is not muted while stdsrc captures. */
#include <alsa/asoundlib.h>

#include "rig.h"
#include "tape/tape.h"

#define N_SAMPLES 4800

/* Records a moment through ALSA. Returns whether it is the tape's sound, and
 * fails unless it is that or silence. */
static gboolean
hears_the_tape (Rig *rig)
{
  g_autofree char *name = grabber_node (rig->grabber, GRABBER_SOUND);
  gint16 samples[N_SAMPLES][2];
  snd_pcm_t *pcm;

  fail_if (snd_pcm_open (&pcm, name, SND_PCM_STREAM_CAPTURE, 0) < 0);
  fail_if (
      snd_pcm_set_params (pcm, SND_PCM_FORMAT_S16_LE,
          SND_PCM_ACCESS_RW_INTERLEAVED, 2, TAPE_SOUND_RATE, 0, 250000) < 0);

  const gint start = grabber_frame (rig->grabber);
  snd_pcm_start (pcm);
  fail_unless_equals_int (snd_pcm_readi (pcm, samples, N_SAMPLES), N_SAMPLES);
  snd_pcm_close (pcm);

  const gint frame = marks_read_sound_frame (samples[0]);
  for (guint i = 0; i < N_SAMPLES; i++) {
    const guint count = marks_read_sound_count (samples[0]) + i;

    if (frame == MARKS_NONE
            ? samples[i][0] || samples[i][1]
            : marks_read_sound_count (samples[i]) != count % MARKS_SOUND_WRAP)
      fail ("The sound breaks at sample %u", i);
  }
  fail_unless (frame == MARKS_NONE || ABS (frame - start) <= 1);
  return frame != MARKS_NONE;
}

GST_START_TEST (test_sound_while_capturing)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_capture (rig, "");
  fail_unless (hears_the_tape (rig));
  test_pipeline_set_state (rig->pipeline, GST_STATE_NULL);
  fail_unless_equals_int (hears_the_tape (rig), !card->starts_muted);
}
GST_END_TEST;

GST_START_TEST (test_unmuting_is_optional)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_capture (rig, "unmute=false");
  fail_if (hears_the_tape (rig));
}
GST_END_TEST;

GST_START_TEST (test_unmuted_after_replug)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_capture (rig, "");
  rig_wait_for_frame (rig, rig_run (rig, "unplug,+10,plug"));
  fail_unless (hears_the_tape (rig));
}
GST_END_TEST;

void
add_sound_tests (TCase *tests)
{
  tcase_add_test (tests, test_sound_while_capturing);
  if (card->starts_muted) {
    tcase_add_test (tests, test_unmuting_is_optional);
    tcase_add_test (tests, test_unmuted_after_replug);
  }
}
