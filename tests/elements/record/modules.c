/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What takes hours to show, on the command's modules alone. */
#include <glib/gstdio.h>
#include <libavformat/avformat.h>
#include <math.h>

#include "record/captions.h"
#include "record/ebml.h"
#include "record/encoder.h"
#include "record/overview.h"
#include "record/soundtrack.h"

#define RATE 8000
#define FRAME_SAMPLES (RATE / 25)
#define FRAME_TIME (40 * GST_MSECOND)
#define PERIOD_SAMPLES 400

static const GstVideoInfo ntsc = { .fps_n = 30000, .fps_d = 1001 };

/* Each sample is its own number. */
typedef struct {
  RecordSoundtrack *track;
  double speed;
  guint32 next;
} Device;

static Device
open_device (double ppm)
{
  GstAudioInfo info;

  gst_audio_info_set_format (&info, GST_AUDIO_FORMAT_S32LE, RATE, 1, NULL);
  return (Device){ record_soundtrack_new (&info), 1 + ppm / 1e6, 1 };
}

static double
time_of (const Device *device, guint32 sample)
{
  return sample / (RATE * device->speed) * GST_SECOND;
}

static RecordSoundEdits
read_frame (Device *device, GstClockTime time, guint32 *samples)
{
  while (!record_soundtrack_covers (device->track, time + FRAME_TIME)) {
    guint32 *period = g_new (guint32, PERIOD_SAMPLES);
    g_autoptr (GstBuffer) buffer =
        gst_buffer_new_wrapped (period, PERIOD_SAMPLES * sizeof *period);

    GST_BUFFER_PTS (buffer) = time_of (device, device->next);
    for (guint i = 0; i < PERIOD_SAMPLES; i++)
      period[i] = device->next++;
    record_soundtrack_push (device->track, buffer);
  }
  return record_soundtrack_read (
      device->track, time, (guint8 *) samples, FRAME_SAMPLES);
}

static void
test_drift (gconstpointer data)
{
  const gint ppm = GPOINTER_TO_INT (data);
  const guint frames = 20 * 60 * 25;
  Device device = open_device (ppm);
  guint32 samples[FRAME_SAMPLES], last = 0;
  gint64 steps[3] = { 0 }, repeated = 0, omitted = 0;
  double worst = 0;

  for (guint frame = 0; frame < frames; frame++) {
    const GstClockTime time = time_of (&device, RATE) + frame * FRAME_TIME;
    const RecordSoundEdits edits = read_frame (&device, time, samples);

    g_assert_cmpuint (edits.silent, ==, 0);
    last = frame == 0 ? samples[0] - 1 : last;
    repeated += edits.repeated;
    omitted += edits.omitted;
    worst = MAX (worst, fabs (time_of (&device, samples[0]) - time));
    for (guint i = 0; i < FRAME_SAMPLES; last = samples[i++]) {
      g_assert_cmpuint (samples[i] - last, <=, 2);
      steps[samples[i] - last]++;
    }
  }
  g_assert_cmpfloat (worst, <, (ABS (ppm) > 1000 ? 31 : 21) * GST_MSECOND);
  g_assert_cmpint (steps[0], ==, repeated);
  g_assert_cmpint (steps[2], ==, omitted);
  g_assert_cmpint (ppm > 0 ? repeated : omitted, ==, 0);
  /* 10 ppm stay within the tolerance for these 20 minutes. */
  g_assert_cmpint (repeated + omitted > 0, ==, ABS (ppm) > 10);
  record_soundtrack_free (device.track);
}

static void
test_hole (void)
{
  Device device = open_device (0);
  guint32 samples[FRAME_SAMPLES];
  guint64 silent = 0;

  for (guint frame = 0; frame < 100; frame++) {
    if (frame == 20)
      device.next += RATE;
    silent +=
        read_frame (&device, GST_SECOND + frame * FRAME_TIME, samples).silent;
  }
  g_assert_cmpuint (silent, ==, RATE);
  g_assert_cmpuint (samples[0], ==, RATE + 99 * FRAME_SAMPLES);
  record_soundtrack_free (device.track);
}

static void
test_scc_after_hours (void)
{
  static const guint64 frames[] = { 0, 1799, 1800, 17982, 107892, 323700 };
  g_autofree char *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree char *name = g_build_filename (folder, "tape", NULL);
  g_autofree char *path = g_strconcat (name, ".scc", NULL);
  g_autofree char *log = g_strconcat (name, ".log", NULL);
  g_autoptr (GstBuffer) buffer = gst_buffer_new ();
  RecordDisk *disk = record_disk_new (name, G_MAXSIZE);
  AVFormatContext *reader = NULL;
  RecordCaptions *captions;
  RecordJournal journal;

  record_journal_init (&journal, disk, &ntsc);
  captions = record_captions_new (&journal);
  gst_buffer_add_video_caption_meta (buffer,
      GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A,
      (const guint8[]){ 0x8c, 0x94, 0x2c }, 3);
  for (guint i = 0; i < G_N_ELEMENTS (frames); i++)
    record_captions_add (captions, frames[i], buffer);
  record_captions_finish (captions, G_MAXUINT32);
  record_journal_clear (&journal);
  g_assert_true (record_disk_close (disk, NULL));

  g_assert_cmpint (avformat_open_input (&reader, path, NULL, NULL), ==, 0);
  for (guint i = 0; i < G_N_ELEMENTS (frames); i++) {
    g_autoptr (AVPacket) packet = av_packet_alloc ();

    g_assert_cmpint (av_read_frame (reader, packet), ==, 0);
    /* Drop-frame labels are up to two frames from the clock. */
    g_assert_cmpfloat_with_epsilon (
        packet->pts * av_q2d (reader->streams[0]->time_base),
        frames[i] * 1001 / 30000.0, 0.07);
  }
  avformat_close_input (&reader);
  g_assert_cmpint (g_unlink (path) + g_unlink (log) + g_rmdir (folder), ==, 0);
}

static void
test_real_captions (void)
{
  const char *samples = g_getenv ("V4L2STD_SAMPLES");
  g_autofree char *sample =
      g_build_filename (samples ?: "", "captions-xds.608", NULL);
  g_autofree char *folder = NULL;
  g_autofree char *name = NULL;
  g_autofree guint8 *pairs = NULL;
  g_autoptr (GDir) files = NULL;
  RecordCaptions *captions;
  RecordJournal journal;
  RecordDisk *disk;
  const char *file;
  guint found = 0;
  gsize size;

  if (!samples ||
      !g_file_get_contents (sample, (char **) &pairs, &size, NULL)) {
    g_test_skip ("V4L2STD_SAMPLES lacks captions-xds.608");
    return;
  }
  folder = g_dir_make_tmp (NULL, NULL);
  name = g_build_filename (folder, "tape", NULL);
  disk = record_disk_new (name, G_MAXSIZE);
  record_journal_init (&journal, disk, &ntsc);
  captions = record_captions_new (&journal);
  for (gsize frame = 0; frame < size / 4; frame++) {
    const guint8 *at = pairs + 4 * frame;
    g_autoptr (GstBuffer) buffer = gst_buffer_new ();

    gst_buffer_add_video_caption_meta (buffer,
        GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A,
        (const guint8[]){ 0x8c, at[0], at[1], 0x0c, at[2], at[3] }, 6);
    record_captions_add (captions, frame, buffer);
  }
  record_captions_finish (captions, size / 4);
  record_journal_clear (&journal);
  g_assert_true (record_disk_close (disk, NULL));

  /* The second field has only XDS, which is no text. */
  files = g_dir_open (folder, 0, NULL);
  while ((file = g_dir_read_name (files))) {
    g_autofree char *path = g_build_filename (folder, file, NULL);

    g_assert_true (g_regex_match_simple (
        "^tape.(log|scc|field2.scc|cc1.srt)$", file, 0, 0));
    found += g_unlink (path) == 0;
  }
  g_assert_cmpuint (found, ==, 4);
  g_rmdir (folder);
}

static void
test_overview_of_hours (void)
{
  g_autofree RecordOverview *overview = g_new (RecordOverview, 1);
  const guint frames = 3 * 3600 * 25;
  g_autoptr (GstBuffer) buffer = NULL;
  GstVideoFrame picture;
  GstVideoInfo info;
  guint64 counted = 0;

  gst_video_info_set_format (&info, GST_VIDEO_FORMAT_Y42B, 16, 16);
  buffer = gst_buffer_new_wrapped (g_malloc0 (info.size), info.size);
  g_assert_true (gst_video_frame_map (&picture, &info, buffer, GST_MAP_READ));
  record_overview_init (overview);
  for (guint frame = 0; frame < frames; frame++) {
    record_overview_count (overview, frame, RECORD_COUNT_FRAMES);
    if (frame == 1234)
      record_overview_count (overview, frame, RECORD_COUNT_LOST);
    if (frame % 25 == 0)
      record_overview_add_picture (overview, frame, &picture);
  }
  for (guint i = 0; i < RECORD_OVERVIEW_BINS; i++) {
    counted += overview->bins[i].counts[RECORD_COUNT_FRAMES];
    g_assert_cmpuint (overview->bins[i].counts[RECORD_COUNT_LOST], ==,
        i == 1234 / overview->frames_per_bin);
  }
  g_assert_cmpuint (counted, ==, frames);
  g_assert_cmpuint (overview->n_thumbnails, >=, RECORD_OVERVIEW_THUMBNAILS / 2);
  g_assert_cmpuint (
      overview->n_thumbnails * overview->frames_per_thumbnail, >=, frames);
  for (guint i = 0; i < overview->n_thumbnails; i++)
    g_assert_cmpuint (
        overview->thumbnails[i].frame, ==, i * overview->frames_per_thumbnail);
  record_overview_clear (overview);
  gst_video_frame_unmap (&picture);
}

static void
test_ebml_refuses_what_does_not_fit (void)
{
  static const guint8 file[] = { 0x18, 0x53, 0x80, 0x67, 0xff, 0x16, 0x54, 0xae,
    0x6b, 0x8e, 0xbf, 0x84, 0, 0, 0, 0, 0xae, 0x86, 0xe0, 0x84, 0x54, 0xb0,
    0x81, 4, 0xec };
  g_autofree guint8 *head = g_memdup2 (file, sizeof file);

  for (gsize size = 0; size < sizeof file; size++)
    g_assert_false (record_ebml_set_video_value (
        head, size, RECORD_EBML_DISPLAY_WIDTH, 16));
  g_assert_false (record_ebml_set_video_value (
      head, sizeof file, RECORD_EBML_DISPLAY_WIDTH, 256));
  g_assert_false (record_ebml_set_video_value (
      head, sizeof file, RECORD_EBML_FIELD_ORDER, 1));
  g_assert_cmpmem (head, sizeof file, file, sizeof file);
  g_assert_true (record_ebml_set_video_value (
      head, sizeof file, RECORD_EBML_DISPLAY_WIDTH, 16));
  g_assert_cmpuint (head[23], ==, 16);
}

int
main (int argc, char **argv)
{
  static const gint ppms[] = { 10, 100, -1000, 3000 };

  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (ppms); i++) {
    g_autofree char *path = g_strdup_printf ("/sound/drift/%d", ppms[i]);

    g_test_add_data_func (path, GINT_TO_POINTER (ppms[i]), test_drift);
  }
  g_test_add_func ("/sound/hole", test_hole);
  g_test_add_func ("/captions/scc-after-hours", test_scc_after_hours);
  g_test_add_func ("/captions/real", test_real_captions);
  g_test_add_func ("/overview/hours", test_overview_of_hours);
  g_test_add_func ("/ebml/refusals", test_ebml_refuses_what_does_not_fit);
  return g_test_run ();
}
