/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/soundtrack.h"

#include <gst/base/base.h>
#include <string.h>

#include "record/levels.h"

#define TOLERANCE_MS 15
/* An error beyond the tolerance decays with this time constant. */
#define CORRECTION_SECONDS 5
/* A larger error is a hole or an overlap, not drift. */
#define MAX_DRIFT_MS 100

struct RecordSoundtrack {
  GstAudioInfo info;
  GstAdapter *adapter;
  GstClockTime end;
  gboolean is_continuous; /* the last read ended in captured sound */
  double correction; /* the fraction of a sample that is still to be added */
};

RecordSoundtrack *
record_soundtrack_new (const GstAudioInfo *info)
{
  RecordSoundtrack *self = g_new0 (RecordSoundtrack, 1);

  self->info = *info;
  self->adapter = gst_adapter_new ();
  return self;
}

void
record_soundtrack_free (RecordSoundtrack *self)
{
  g_object_unref (self->adapter);
  g_free (self);
}

const GstAudioInfo *
record_soundtrack_get_info (const RecordSoundtrack *self)
{
  return &self->info;
}

void
record_soundtrack_push (RecordSoundtrack *self, GstBuffer *buffer)
{
  const gsize n = gst_buffer_get_size (buffer) / self->info.bpf;

  if (n == 0 || !GST_BUFFER_PTS_IS_VALID (buffer))
    return;
  self->end =
      GST_BUFFER_PTS (buffer) + GST_FRAMES_TO_CLOCK_TIME (n, self->info.rate);
  gst_adapter_push (self->adapter, gst_buffer_ref (buffer));
}

gboolean
record_soundtrack_covers (const RecordSoundtrack *self, GstClockTime time)
{
  return self->end >= time + RECORD_SOUNDTRACK_MARGIN;
}

static gint64
count_available (const RecordSoundtrack *self)
{
  return gst_adapter_available (self->adapter) / self->info.bpf;
}

/* By how many samples the next one was captured after @time. */
static gint64
measure_lead (const RecordSoundtrack *self, GstClockTime time)
{
  guint64 distance;
  const GstClockTime pts = gst_adapter_prev_pts (self->adapter, &distance);
  const GstClockTimeDiff lead = GST_CLOCK_DIFF (time, pts);
  const gint64 samples = GST_CLOCK_TIME_TO_FRAMES (ABS (lead), self->info.rate);

  return (lead < 0 ? -samples : samples) + (gint64) (distance / self->info.bpf);
}

guint64
record_soundtrack_skip_to (RecordSoundtrack *self, GstClockTime time)
{
  guint64 skipped = 0;
  gint64 lead;

  /* A buffer at a time, since there may be a hole after any of them. */
  while (count_available (self) > 0 && (lead = measure_lead (self, time)) < 0) {
    const gint64 in_buffer =
        gst_adapter_available_fast (self->adapter) / self->info.bpf;
    const gint64 n = CLAMP (in_buffer, 1, -lead);

    gst_adapter_flush (self->adapter, n * self->info.bpf);
    skipped += n;
    self->is_continuous = FALSE;
  }
  return skipped;
}

/* The sample in [@from, @to) whose neighbours differ least. */
static gsize
find_flattest (
    const GstAudioInfo *info, const guint8 *data, gsize from, gsize to)
{
  guint least = G_MAXUINT;
  gsize flattest = from;

  for (gsize i = from + 1; i + 1 < to; i++) {
    guint slope = 0;

    for (gint channel = 0; channel < info->channels; channel++) {
      slope += abs (record_levels_sample (info, data, i + 1, channel) -
          record_levels_sample (info, data, i - 1, channel));
    }
    if (slope < least) {
      least = slope;
      flattest = i;
    }
  }
  return flattest;
}

/* Makes @n samples out of @n - @added, which may be more or fewer. */
static void
stretch (RecordSoundtrack *self, guint8 *out, gsize n, gint64 added)
{
  const gsize bpf = self->info.bpf, n_in = n - added, edits = ABS (added);
  const guint8 *in = gst_adapter_map (self->adapter, n_in * bpf);
  gsize copied = 0;

  for (gsize i = 0; i < edits; i++) {
    const gsize at = find_flattest (
        &self->info, in, n_in * i / edits, n_in * (i + 1) / edits);
    const gsize end = added > 0 ? at + 1 : at;

    out = mempcpy (out, in + copied * bpf, (end - copied) * bpf);
    copied = added > 0 ? at : at + 1;
  }
  memcpy (out, in + copied * bpf, (n_in - copied) * bpf);
  gst_adapter_unmap (self->adapter);
  gst_adapter_flush (self->adapter, n_in * bpf);
}

/* How many samples to add to the next @n, for sound that is @lead ahead. */
static gint64
plan_correction (RecordSoundtrack *self, gint64 lead, gsize n)
{
  const gint64 tolerance = self->info.rate * TOLERANCE_MS / 1000;
  const gint64 excess = lead - CLAMP (lead, -tolerance, tolerance);
  gint64 added;

  self->correction +=
      (double) excess * n / (CORRECTION_SECONDS * self->info.rate);
  added = self->correction;
  self->correction -= added;
  return added;
}

/* Starts exactly at @time, with silence wherever there is no sound. */
static RecordSoundEdits
read_aligned (RecordSoundtrack *self, GstClockTime time, guint8 *data, gsize n)
{
  const gsize bpf = self->info.bpf;
  const guint64 skipped = record_soundtrack_skip_to (self, time);
  const gint64 available = count_available (self);
  const gint64 silence =
      available > 0 ? MIN (measure_lead (self, time), (gint64) n) : (gint64) n;
  const gint64 sound = MIN (available, (gint64) n - silence);

  memset (data, 0, n * bpf);
  if (sound > 0) {
    gst_adapter_copy (self->adapter, data + silence * bpf, 0, sound * bpf);
    gst_adapter_flush (self->adapter, sound * bpf);
  }
  self->is_continuous = sound > 0 && silence + sound == (gint64) n;
  return (RecordSoundEdits){ .silent = n - sound, .skipped = skipped };
}

RecordSoundEdits
record_soundtrack_read (
    RecordSoundtrack *self, GstClockTime time, guint8 *data, gsize n)
{
  gint64 lead, added;

  if (!self->is_continuous || count_available (self) == 0)
    return read_aligned (self, time, data, n);
  lead = measure_lead (self, time);
  if (ABS (lead) > self->info.rate * MAX_DRIFT_MS / 1000)
    return read_aligned (self, time, data, n);
  added = plan_correction (self, lead, n);
  if (count_available (self) < (gint64) n - added)
    return read_aligned (self, time, data, n);
  stretch (self, data, n, added);
  return (RecordSoundEdits){ .repeated = MAX (added, 0),
    .omitted = MAX (-added, 0) };
}
