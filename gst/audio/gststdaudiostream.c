/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "audio/gststdaudiostream.h"

#include "common/sound/sample-counter.h"
#include "shared/gststddebug.h"
#include "shared/gststdmessagequeue.h"
#include "timing/gststdtimemap.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

/* A stall is counted in waits, not by the clock, so that a process that was
 * held up does not blame the device. Starting may take a device longer. */
#define WAIT_TIME (50 * GST_MSECOND)
#define STALL_WAITS 6
#define START_WAITS 20

/* Silence stays this far behind the clock, to leave room for the first buffer
 * of a device that comes back. */
#define SILENCE_DELAY (150 * GST_MSECOND)
#define SILENCE_BUFFERS_PER_SECOND 10

/* No buffer is longer than this. */
#define MAX_BUFFER_TIME ((gint64) (250 * GST_MSECOND))

#define WARNING_INTERVAL GST_SECOND

typedef struct {
  guint64 delivered, filled, surplus, restarts;
  gdouble rate_ppm;
} Stats;

struct GstStdAudioStream {
  GstElement *element;
  GstStdAlsaInput *input;
  GstAudioInfo info;
  GstStdClock *own_clock;
  GstStdTimeMap *time_map;
  StdSampleCounter counter;

  /* Goes out after @silence samples. */
  GstBuffer *pending;
  guint64 silence;
  guint64 surplus; /* samples of the device that are still to be dropped */
  GstClockTime end; /* of the last buffer */
  gint64 resumed;
  gboolean discont; /* nothing has gone out since then */
  gboolean stalled;
  guint waits;
  gint64 next_warning;

  /* Under the element's object lock. */
  Stats stats;
  char *device;
  gint64 resume_at;
  gboolean rewind;
};

GstStdAudioStream *
gst_std_audio_stream_new (GstElement *element)
{
  GstStdAudioStream *self = g_new0 (GstStdAudioStream, 1);

  self->element = element;
  return self;
}

void
gst_std_audio_stream_free (GstStdAudioStream *self)
{
  g_free (self->device);
  g_free (self);
}

/* Copies into the statistics what the input knows, and returns its name. */
static const char *
update_device (GstStdAudioStream *self)
{
  const guint64 restarts = gst_std_alsa_input_get_restarts (self->input);
  char *device = gst_std_alsa_input_get_name (self->input);

  GST_OBJECT_LOCK (self->element);
  self->stats.restarts = restarts;
  g_free (self->device);
  self->device = device;
  GST_OBJECT_UNLOCK (self->element);
  return device;
}

void
gst_std_audio_stream_start (GstStdAudioStream *self, GstStdAlsaInput *input,
    const GstAudioInfo *info, GstStdClock *own_clock)
{
  self->input = input;
  self->info = *info;
  self->own_clock = own_clock;
  self->time_map = gst_std_time_map_new (self->element, own_clock);
  self->resumed = gst_std_monotonic_now ();
  self->silence = self->surplus = self->waits = 0;
  self->end = 0;
  self->stalled = FALSE;
  self->discont = TRUE;
  std_sample_counter_init (&self->counter, info->rate, self->resumed);
  GST_OBJECT_LOCK (self->element);
  self->stats = (Stats){ 0 };
  self->resume_at = 0;
  GST_OBJECT_UNLOCK (self->element);
  update_device (self);
}

void
gst_std_audio_stream_stop (GstStdAudioStream *self)
{
  gst_clear_buffer (&self->pending);
  g_clear_pointer (&self->time_map, gst_std_time_map_free);
}

void
gst_std_audio_stream_resume (GstStdAudioStream *self, gboolean rewind)
{
  GST_OBJECT_LOCK (self->element);
  self->resume_at = gst_std_monotonic_now ();
  self->rewind |= rewind;
  GST_OBJECT_UNLOCK (self->element);
}

static guint64
samples_until (const GstStdAudioStream *self, gint64 time)
{
  return MAX (std_sample_counter_until (&self->counter, time), 0);
}

static void
follow_resume (GstStdAudioStream *self)
{
  gboolean rewind;
  gint64 resume_at, end;

  GST_OBJECT_LOCK (self->element);
  resume_at = self->resume_at;
  rewind = self->rewind;
  self->resume_at = 0;
  self->rewind = FALSE;
  GST_OBJECT_UNLOCK (self->element);
  if (!resume_at)
    return;

  if (rewind) {
    gst_std_time_map_free (self->time_map);
    self->time_map = gst_std_time_map_new (self->element, self->own_clock);
    self->end = 0;
  }
  /* The last buffer may have reached into the pause. If it ends later still,
   * running time was set back or the clock stood still. */
  end = gst_std_time_map_to_monotonic (self->time_map, self->end);
  resume_at = CLAMP (end, resume_at, resume_at + MAX_BUFFER_TIME);
  gst_clear_buffer (&self->pending);
  self->silence = self->surplus = self->waits = 0;
  self->resumed = resume_at;
  self->discont = TRUE;
  std_sample_counter_interrupt (&self->counter);
  std_sample_counter_advance (&self->counter, samples_until (self, resume_at));
}

static char *
take_cause (GstStdAudioStream *self)
{
  char *cause = gst_std_alsa_input_take_cause (self->input);

  return cause ? cause : g_strdup ("the device did not deliver it");
}

static void
set_stalled (GstStdAudioStream *self, gboolean stalled)
{
  const char *device = update_device (self);
  g_autofree char *cause = take_cause (self);
  GstStdMessageQueue messages = { 0 };

  self->stalled = stalled;
  std_sample_counter_interrupt (&self->counter);
  gst_std_message_queue_add (&messages, self->element,
      gst_structure_new (
          "v4l2std-signal", "present", G_TYPE_BOOLEAN, !stalled, NULL));
  if (stalled) {
    gst_std_message_queue_warning (&messages, self->element,
        "No sound from %s: %s. Silence takes its place until it is back.",
        device, cause);
  } else {
    gst_std_message_queue_info (
        &messages, self->element, "The sound from %s is back.", device);
  }
  gst_std_message_queue_post (&messages, self->element);
}

/* For a loss too short to be a stall or, if negative, a surplus. */
static void
warn_of_correction (GstStdAudioStream *self, gint64 missing)
{
  const gint64 now = gst_std_monotonic_now ();
  const gdouble ms = 1000.0 * ABS (missing) / self->info.rate;
  g_autofree char *cause = take_cause (self);
  GstStdMessageQueue messages = { 0 };

  GST_INFO_OBJECT (
      self->element, "%" G_GINT64_FORMAT " samples are missing", missing);
  if (now < self->next_warning)
    return;
  self->next_warning = now + WARNING_INTERVAL;
  if (missing > 0) {
    gst_std_message_queue_warning (&messages, self->element,
        "%.0f ms of sound from %s were lost: %s. Silence takes their place.",
        ms, update_device (self), cause);
  } else {
    gst_std_message_queue_warning (&messages, self->element,
        "%s gives more than %d samples a second, so %.0f ms were dropped to "
        "keep sync. Ask for the device's true rate in the caps.",
        update_device (self), self->info.rate, ms);
  }
  gst_std_message_queue_post (&messages, self->element);
}

/* Finds the place of the device's @buffer, and takes it. */
static void
admit (GstStdAudioStream *self, GstBuffer *buffer)
{
  const guint64 count = gst_buffer_get_size (buffer) / self->info.bpf;
  const gboolean returned = self->stalled;
  gboolean contiguous;
  guint64 dropped;
  gint64 missing = 0;

  self->waits = 0;
  if (returned)
    set_stalled (self, FALSE);
  if (GST_BUFFER_IS_DISCONT (buffer))
    std_sample_counter_interrupt (&self->counter);
  contiguous = self->counter.contiguous;
  if (!contiguous || self->surplus == 0) {
    missing =
        std_sample_counter_place (&self->counter, GST_BUFFER_PTS (buffer));
    self->surplus = MAX (-missing, 0);
  }

  if (self->discont) {
    /* Sound begins with the device's first sample, not with silence. */
    std_sample_counter_advance (&self->counter, MAX (missing, 0));
    g_free (take_cause (self));
  } else {
    self->silence = MAX (missing, 0);
    if (!returned && (missing > 0 || (missing < 0 && contiguous)))
      warn_of_correction (self, missing);
  }

  dropped = MIN (self->surplus, count);
  self->surplus -= dropped;
  GST_OBJECT_LOCK (self->element);
  self->stats.surplus += self->discont ? 0 : dropped;
  GST_OBJECT_UNLOCK (self->element);
  if (dropped < count) {
    self->pending = gst_buffer_copy_region (buffer, GST_BUFFER_COPY_MEMORY,
        dropped * self->info.bpf, (count - dropped) * self->info.bpf);
  }
  gst_buffer_unref (buffer);
}

static void
handle_timeout (GstStdAudioStream *self)
{
  if (!self->stalled &&
      ++self->waits >= (self->discont ? START_WAITS : STALL_WAITS))
    set_stalled (self, TRUE);
  if (self->stalled)
    self->silence =
        samples_until (self, gst_std_monotonic_now () - SILENCE_DELAY);
}

static GstBuffer *
make_silence (GstStdAudioStream *self)
{
  const guint64 count = MIN (self->silence,
      (guint64) MAX (self->info.rate / SILENCE_BUFFERS_PER_SECOND, 1));
  const gsize size = count * self->info.bpf;
  gpointer samples = g_malloc (size);
  GstBuffer *buffer = gst_buffer_new_wrapped (samples, size);

  gst_audio_format_info_fill_silence (self->info.finfo, samples, size);
  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_GAP);
  self->silence -= count;
  return buffer;
}

static GstBuffer *
finish_buffer (GstStdAudioStream *self, GstBuffer *buffer)
{
  const guint64 count = gst_buffer_get_size (buffer) / self->info.bpf;
  const StdSlot slot = std_sample_counter_advance (&self->counter, count);
  Stats *stats = &self->stats;

  GST_BUFFER_PTS (buffer) =
      gst_std_time_map_stamp (self->time_map, &self->counter.cadence, &slot);
  GST_BUFFER_DURATION (buffer) = slot.duration;
  if (GST_BUFFER_PTS_IS_VALID (buffer))
    self->end = GST_BUFFER_PTS (buffer) + slot.duration;
  if (self->discont)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  self->discont = FALSE;

  GST_OBJECT_LOCK (self->element);
  GST_BUFFER_OFFSET (buffer) = stats->delivered + stats->filled;
  GST_BUFFER_OFFSET_END (buffer) = GST_BUFFER_OFFSET (buffer) + count;
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP))
    stats->filled += count;
  else
    stats->delivered += count;
  stats->rate_ppm = std_sample_counter_get_ppm (&self->counter);
  GST_OBJECT_UNLOCK (self->element);
  return buffer;
}

GstBuffer *
gst_std_audio_stream_read (GstStdAudioStream *self)
{
  for (;;) {
    GstBuffer *buffer;

    follow_resume (self);
    if (self->silence)
      return finish_buffer (self, make_silence (self));
    if (self->pending)
      return finish_buffer (self, g_steal_pointer (&self->pending));

    buffer = gst_std_alsa_input_pull (self->input, WAIT_TIME);
    if (!buffer)
      handle_timeout (self);
    else if ((gint64) (GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer)) >
        self->resumed)
      admit (self, buffer);
    else
      gst_buffer_unref (buffer);
  }
}

GstStructure *
gst_std_audio_stream_get_stats (GstStdAudioStream *self)
{
  GstStructure *stats;

  GST_OBJECT_LOCK (self->element);
  stats = gst_structure_new ("v4l2std-stats", "device", G_TYPE_STRING,
      self->device, "delivered", G_TYPE_UINT64, self->stats.delivered, "filled",
      G_TYPE_UINT64, self->stats.filled, "surplus", G_TYPE_UINT64,
      self->stats.surplus, "restarts", G_TYPE_UINT64, self->stats.restarts,
      "rate-ppm", G_TYPE_DOUBLE, self->stats.rate_ppm, NULL);
  GST_OBJECT_UNLOCK (self->element);
  return stats;
}
