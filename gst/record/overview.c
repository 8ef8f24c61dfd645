/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/overview.h"

#include "record/thumbnail.h"

#define FIRST_THUMBNAIL_SPACING 25
/* The mean brightness is taken from a grid of about this many a side. */
#define LUMA_GRID 32

void
record_overview_init (RecordOverview *self)
{
  *self = (RecordOverview){ .frames_per_bin = 1,
    .frames_per_thumbnail = FIRST_THUMBNAIL_SPACING };
}

void
record_overview_clear (RecordOverview *self)
{
  for (guint i = 0; i < self->n_thumbnails; i++)
    g_bytes_unref (self->thumbnails[i].jpeg);
}

static void
merge_bins (RecordOverview *self)
{
  for (guint i = 0; i < RECORD_OVERVIEW_BINS; i++) {
    const RecordBin bin = self->bins[i];
    RecordBin *merged = &self->bins[i / 2];

    self->bins[i] = (RecordBin){ 0 };
    for (RecordCount what = 0; what < RECORD_N_COUNTS; what++)
      merged->counts[what] += bin.counts[what];
    record_levels_merge (&merged->levels, &bin.levels);
    merged->pictures += bin.pictures;
    merged->luma_sum += bin.luma_sum;
  }
  self->frames_per_bin *= 2;
}

RecordBin *
record_overview_get_bin (RecordOverview *self, guint64 frame)
{
  while (frame / self->frames_per_bin >= RECORD_OVERVIEW_BINS)
    merge_bins (self);
  return &self->bins[frame / self->frames_per_bin];
}

void
record_overview_count (RecordOverview *self, guint64 frame, RecordCount what)
{
  record_overview_get_bin (self, frame)->counts[what]++;
  self->totals[what]++;
}

/* Of an RGB picture, green stands in for the luma. */
static guint
measure_luma (const GstVideoFrame *picture)
{
  const guint component = GST_VIDEO_INFO_IS_RGB (&picture->info) ? 1 : 0;
  const guint8 *data = GST_VIDEO_FRAME_COMP_DATA (picture, component);
  const gsize stride = GST_VIDEO_FRAME_COMP_STRIDE (picture, component);
  const gsize step = GST_VIDEO_FRAME_COMP_PSTRIDE (picture, component);
  const guint depth = GST_VIDEO_FRAME_COMP_DEPTH (picture, component);
  guint sum = 0;

  for (guint row = 0; row < LUMA_GRID; row++) {
    const gsize y = (2 * row + 1) * picture->info.height / (2 * LUMA_GRID);

    for (guint column = 0; column < LUMA_GRID; column++) {
      const gsize x = (2 * column + 1) * picture->info.width / (2 * LUMA_GRID);
      const guint8 *sample = data + y * stride + x * step;

      sum += depth > 8 ? GST_READ_UINT16_LE (sample) >> (depth - 8) : *sample;
    }
  }
  return sum / (LUMA_GRID * LUMA_GRID);
}

static void
halve_thumbnails (RecordOverview *self)
{
  for (guint i = 0; i < self->n_thumbnails; i++) {
    if (i % 2)
      g_bytes_unref (self->thumbnails[i].jpeg);
    else
      self->thumbnails[i / 2] = self->thumbnails[i];
  }
  self->n_thumbnails /= 2;
  self->frames_per_thumbnail *= 2;
}

void
record_overview_add_picture (
    RecordOverview *self, guint64 frame, const GstVideoFrame *picture)
{
  RecordBin *bin = record_overview_get_bin (self, frame);
  GBytes *jpeg;

  bin->pictures++;
  bin->luma_sum += measure_luma (picture);

  if (frame < self->n_thumbnails * self->frames_per_thumbnail ||
      !(jpeg = record_thumbnail_new_jpeg (picture)))
    return;
  if (self->n_thumbnails == RECORD_OVERVIEW_THUMBNAILS)
    halve_thumbnails (self);
  self->thumbnails[self->n_thumbnails].frame = frame;
  self->thumbnails[self->n_thumbnails++].jpeg = jpeg;
}
