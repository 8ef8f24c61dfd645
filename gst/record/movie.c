/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/movie.h"

#include <libavutil/md5.h>
#include <libavutil/pixdesc.h>

#include "record/framemd5.h"
#include "record/matroska.h"
#include "record/soundcheck.h"

/* The header waits for the signal to show its aspect and timecode. */
#define HEADER_WAIT GST_SECOND
/* A frame whose sound is later than this gets silence. With the second that
 * the disk may take, this bounds what a crash or a power cut costs. */
#define SOUND_WAIT (2 * GST_SECOND)

/* An encoded frame that waits for the header or for its sound. */
typedef struct {
  AVPacket *packet;
  RecordFrameSum sum;
  GstClockTime time;
  gboolean has_signal;
} Pending;

struct RecordMovie {
  const RecordSession *session;
  RecordJournal *journal;
  RecordOverview *overview;
  GstVideoInfo info;
  GDateTime *date;

  AVCodecContext *encoder;
  Pending last;
  GQueue pending;
  guint64 added, written; /* frames */
  RecordDisplay display;
  char timecode[16];

  RecordFile *file, *sums;
  RecordMatroska *matroska;
  gsize sums_header_size;

  RecordSoundtrack *soundtrack; /* NULL if the file has no sound */
  RecordSoundCheck check;
  RecordLevels levels;
  struct AVMD5 *sound_md5;
};

static void
free_pending (Pending *pending)
{
  av_packet_free (&pending->packet);
  g_free (pending);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Pending, free_pending)

RecordMovie *
record_movie_new (const RecordSession *session, RecordFile *file,
    RecordJournal *journal, RecordOverview *overview, const GstVideoInfo *info,
    gboolean has_standard, GError **error)
{
  AVCodecContext *encoder = record_encoder_new (
      info, has_standard, session->options->uncompressed, error);
  RecordMovie *self;

  if (!encoder)
    return NULL;
  self = g_new (RecordMovie, 1);
  *self = (RecordMovie){ session, journal, overview, *info,
    g_date_time_new_now_utc (), encoder, .file = file,
    .sums = record_journal_open_sidecar (
        journal, &(RecordSidecar){ 0 }, "framemd5"),
    .check.journal = journal };
  record_journal_fact (journal, "video", "%s, %dx%d, %s, %.4g frames a second",
      session->options->uncompressed ? "uncompressed" : "FFV1 version 3",
      info->width, info->height, av_get_pix_fmt_name (encoder->pix_fmt),
      av_q2d (encoder->framerate));
  return self;
}

static void
choose_sound (RecordMovie *self)
{
  const GstAudioInfo *info;

  if (!(self->soundtrack = self->session->soundtrack)) {
    if (self->session->source->sound) {
      record_journal_warn (self->journal, 0,
          "No sound has come from %s, so the file has none. Check --sound.",
          self->session->source->sound);
    }
    return;
  }
  info = record_soundtrack_get_info (self->soundtrack);
  record_journal_fact (self->journal, "sound",
      "PCM, %d Hz, %d bits, %d channel%s", info->rate,
      GST_AUDIO_INFO_WIDTH (info), info->channels,
      info->channels == 1 ? "" : "s");
  self->sound_md5 = av_md5_alloc ();
  av_md5_init (self->sound_md5);
}

static gboolean
write_headers (RecordMovie *self, GError **error)
{
  g_autofree char *sums = record_framemd5_header (&self->info, &self->display);
  RecordMatroskaHeader header = { self->encoder, NULL, self->display,
    *self->timecode ? self->timecode : NULL, self->date };

  choose_sound (self);
  if (self->soundtrack)
    header.sound = record_soundtrack_get_info (self->soundtrack);
  self->sums_header_size = strlen (sums);
  record_file_append (self->sums, sums, self->sums_header_size);
  self->matroska = record_matroska_new (self->file, &header, error);
  return self->matroska != NULL;
}

static guint64
count_samples_before (const RecordMovie *self, guint64 frame, gint rate)
{
  return gst_util_uint64_scale_round (
      frame, (guint64) rate * self->info.fps_d, self->info.fps_n);
}

static gboolean
write_sound (RecordMovie *self, const Pending *frame, GError **error)
{
  const GstAudioInfo *info = record_soundtrack_get_info (self->soundtrack);
  const gsize n = count_samples_before (self, self->written + 1, info->rate) -
      count_samples_before (self, self->written, info->rate);
  g_autofree guint8 *data = g_malloc (n * info->bpf);
  const RecordSoundEdits edits =
      record_soundtrack_read (self->soundtrack, frame->time, data, n);
  const RecordLevels levels = record_levels_measure (info, data, n);

  record_levels_merge (&self->levels, &levels);
  record_levels_merge (
      &record_overview_get_bin (self->overview, self->written)->levels,
      &levels);
  record_sound_check_add (
      &self->check, self->written, frame->has_signal, &levels, &edits);
  av_md5_update (self->sound_md5, data, n * info->bpf);
  return record_matroska_write_sound (self->matroska, data, n, error);
}

static gboolean
write_oldest (RecordMovie *self, GError **error)
{
  g_autoptr (Pending) frame = g_queue_pop_head (&self->pending);

  if ((!self->matroska && !write_headers (self, error)) ||
      !record_matroska_write_video (self->matroska, frame->packet, error) ||
      (self->soundtrack && !write_sound (self, frame, error)))
    return FALSE;
  record_framemd5_write (self->sums, self->written++, &frame->sum);
  return TRUE;
}

static gboolean
is_oldest_ready (RecordMovie *self)
{
  const Pending *oldest = g_queue_peek_head (&self->pending);
  const RecordSoundtrack *sound = self->session->soundtrack;
  const GstClockTime age =
      record_journal_time (self->journal, self->pending.length);

  if (!oldest || (!self->matroska && age < HEADER_WAIT))
    return FALSE;
  if (age >= SOUND_WAIT || !self->session->source->sound)
    return TRUE;
  return sound &&
      record_soundtrack_covers (
          sound, oldest->time + record_journal_time (self->journal, 1));
}

void
record_movie_format_timecode (const GstVideoTimeCode *timecode, char text[16])
{
  const gboolean drop_frame =
      timecode->config.flags & GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME;

  g_snprintf (text, 16, "%02u:%02u:%02u%c%02u", timecode->hours,
      timecode->minutes, timecode->seconds, drop_frame ? ';' : ':',
      timecode->frames);
}

/* The first frames' timecode may be unreadable, so it is counted back. */
static void
note_start_timecode (RecordMovie *self, const GstVideoTimeCode *timecode)
{
  GstVideoTimeCode start = *timecode;

  if (gst_video_time_code_frames_since_daily_jam (timecode) < self->added)
    return;
  gst_video_time_code_add_frames (&start, -(gint64) self->added);
  record_movie_format_timecode (&start, self->timecode);
}

gboolean
record_movie_add (
    RecordMovie *self, const RecordMovieFrame *frame, GError **error)
{
  Pending *pending;

  if (frame->picture) {
    AVPacket *packet = record_encoder_encode (
        self->encoder, frame->picture, &frame->display, error);

    if (!packet)
      return FALSE;
    av_packet_free (&self->last.packet);
    self->last = (Pending){ packet, record_framemd5_sum (frame->picture) };
  }
  pending = g_new (Pending, 1);
  *pending = (Pending){ av_packet_clone (self->last.packet), self->last.sum,
    frame->time, frame->has_signal };
  g_queue_push_tail (&self->pending, pending);

  if (!self->matroska) {
    self->display = frame->display;
    if (frame->timecode && !*self->timecode)
      note_start_timecode (self, frame->timecode);
  }
  self->added++;
  while (is_oldest_ready (self)) {
    if (!write_oldest (self, error))
      return FALSE;
  }
  return TRUE;
}

RecordLevels
record_movie_take_levels (RecordMovie *self)
{
  const RecordLevels levels = self->levels;

  self->levels = (RecordLevels){ 0 };
  return levels;
}

static gboolean
complete_files (RecordMovie *self, RecordDisplay *display, GError **error)
{
  g_autofree char *sums = NULL;

  if (!self->matroska)
    self->display = *display;
  while (self->pending.length > 0) {
    if (!write_oldest (self, error))
      return FALSE;
  }
  if (!self->matroska)
    return TRUE;
  if (!record_matroska_finish (self->matroska, display, error))
    return FALSE;
  if (av_cmp_q (display->aspect, self->display.aspect) != 0) {
    sums = record_framemd5_header (&self->info, display);
    record_file_replace_start (self->sums, self->sums_header_size, sums);
  }
  return TRUE;
}

gboolean
record_movie_finish (RecordMovie *self, RecordDisplay *display, GError **error)
{
  const gboolean complete = complete_files (self, display, error);

  if (self->soundtrack) {
    record_sound_check_finish (&self->check);
    record_journal_fact (self->journal, "sound MD5", "%s",
        record_digest_finish (self->sound_md5).text);
  }
  g_clear_pointer (&self->matroska, record_matroska_free);
  g_queue_clear_full (&self->pending, (GDestroyNotify) free_pending);
  av_packet_free (&self->last.packet);
  avcodec_free_context (&self->encoder);
  g_date_time_unref (self->date);
  g_free (self);
  return complete;
}
