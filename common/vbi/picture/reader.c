/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/picture/reader.h"

#include <math.h>

#include "common/vbi/fit.h"
#include "common/vbi/payload.h"
#include "common/vbi/picture/field-parity.h"
#include "common/vbi/picture/rate.h"

/* A row of ITU-R BT.601, in seconds. */
#define ROW_TIME (720 / 13.5e6)

#define MIN_WIDTH 128

/* A row that loses its line keeps its service and rate for this many pictures,
 * so that a worn line needs no clear edges. */
#define LOCK_PICTURES 15

/* Pictures with more rows than these, and at most a whole frame's, start above
 * the active lines. 525 lines have 486, which some files round up to 488. */
#define ACTIVE_ROWS_525 488
#define ACTIVE_ROWS_625 576

/* The elements of a caption line before its start bits; and how far from its
 * level, in swings, an element between two of its like may be. */
#define CAPTION_RUN_IN 14
#define MAX_LEVEL_ERROR 0.15f

typedef struct {
  StdVbiLock lock;
  guint rate;
  guint misses;
} Track;

struct StdVbiPictureReader {
  StdVbiServices wanted;
  guint system;
  guint rough_rate;
  guint blanking_rows; /* of a frame */
  StdVbiRow row;
  Track tracks[STD_VBI_PICTURE_MAX_ROWS];
  StdVbiFieldParity parity;
};

StdVbiPictureReader *
std_vbi_picture_reader_new (
    guint width, guint height, guint system, StdVbiServices services)
{
  const guint active = system == 525 ? ACTIVE_ROWS_525 : ACTIVE_ROWS_625;
  const StdVbiLayout layout = {
    .sampling_rate = width / ROW_TIME,
    .samples_per_line = width,
    .line_count = { 1, 0 },
    .lines = system,
  };
  StdVbiPictureReader *self;

  if (width < MIN_WIDTH || !std_vbi_layout_validate (&layout, NULL))
    return NULL;
  self = g_new0 (StdVbiPictureReader, 1);
  self->wanted = services;
  self->system = system;
  self->rough_rate = layout.sampling_rate;
  /* Six more rows take in lines 20 to 23, which carry services but may be among
   * the active ones. */
  if (height > active && height <= system)
    self->blanking_rows = height - active + 6;
  std_vbi_row_init (&self->row, &layout);
  return self;
}

void
std_vbi_picture_reader_free (StdVbiPictureReader *self)
{
  std_vbi_row_clear (&self->row);
  g_free (self);
}

static gboolean
fit (StdVbiPictureReader *self, Track *track, const StdVbiService *service,
    guint rate, StdVbiLine *line)
{
  self->row.layout.sampling_rate = rate;
  if (!std_vbi_elements_fit (service, &self->row.layout) ||
      !std_vbi_fit (
          service, &self->row, STD_VBI_DEMAND_READABLE, &track->lock, line))
    return FALSE;
  track->rate = rate;
  return TRUE;
}

static gboolean
follow (StdVbiPictureReader *self, Track *track, StdVbiLine *line)
{
  self->row.layout.sampling_rate = track->rate;
  if (std_vbi_lock_follow (&track->lock, &self->row, line->data))
    return TRUE;
  memset (line->data, 0, sizeof line->data);
  return fit (self, track, track->lock.service, track->rate, line);
}

/* Whether the end of the run-in, which is never cut, swings about the middle of
 * the data's levels and stays between them. */
static gboolean
has_matching_run_in (const StdVbiLock *lock, const float *cells)
{
  const guint n = 6;
  float sum = 0;

  for (guint i = CAPTION_RUN_IN - n; i < CAPTION_RUN_IN; i++) {
    const float level = (cells[i] - lock->middle) / lock->swing;

    if (fabsf (level) > 0.5f + MAX_LEVEL_ERROR / 2)
      return FALSE;
    sum += level;
  }
  return fabsf (sum / n) <= MAX_LEVEL_ERROR;
}

/* Captions have no checksum, and a grating followed by bars can pass for them.
 * So the first line of a row must have its parity, and just two levels. */
static gboolean
is_clean_caption (StdVbiRow *row, const StdVbiLock *lock, const guint8 *data)
{
  const guint n = std_vbi_elements_count (lock->service);
  float cells[STD_VBI_MAX_ELEMENTS];
  StdVbiElements elements;

  std_vbi_elements_encode (lock->service, data, &elements);
  std_vbi_row_cells (row, lock->start, lock->period, n, cells);
  for (guint i = CAPTION_RUN_IN; i < n - 2; i++) {
    const gboolean high = std_vbi_elements_get (&elements, i);
    const float level = (cells[i] - lock->middle) / lock->swing + 0.5f;

    if (std_vbi_elements_get (&elements, i - 1) == high &&
        std_vbi_elements_get (&elements, i + 1) == high &&
        fabsf (level - high) > MAX_LEVEL_ERROR)
      return FALSE;
  }
  return has_matching_run_in (lock, cells) && std_vbi_parity_is_odd (data[0]) &&
      std_vbi_parity_is_odd (data[1]);
}

/* A service that shows no clock in its edges is looked for only where there is
 * no picture, and at the nominal scale. */
static gboolean
search (StdVbiPictureReader *self, Track *track, gboolean in_blanking,
    StdVbiLine *line)
{
  StdVbiEdges edges;
  const gboolean has_edges =
      std_vbi_edges_find (&edges, &self->row, self->rough_rate);

  if (!has_edges && (!in_blanking || std_vbi_row_is_blank (&self->row)))
    return FALSE;
  for (const StdVbiService *service = std_vbi_services; service->id;
       service++) {
    guint rate = in_blanking ? self->rough_rate : 0;

    if (service->lines != self->system)
      continue;
    if (std_vbi_service_has_clock (service))
      rate = has_edges ? std_vbi_edges_match (&edges, service) : 0;
    if (rate && fit (self, track, service, rate, line))
      return TRUE;
    /* Noisy edges give a poor rate, and most pictures are not scaled. */
    if (rate && rate != self->rough_rate &&
        fit (self, track, service, self->rough_rate, line))
      return TRUE;
  }
  return FALSE;
}

static gboolean
read_row (StdVbiPictureReader *self, guint index, gboolean in_blanking,
    StdVbiLine *line)
{
  Track *track = &self->tracks[index];
  const gboolean known = track->lock.service != NULL;
  gboolean found = (known && follow (self, track, line)) ||
      search (self, track, in_blanking, line);

  if (found && !known && track->lock.service->id & STD_VBI_CAPTIONS &&
      !is_clean_caption (&self->row, &track->lock, line->data)) {
    track->lock.service = NULL;
    found = FALSE;
  }
  if (found) {
    line->id = track->lock.service->id;
    track->misses = 0;
    return TRUE;
  }
  if (++track->misses >= LOCK_PICTURES)
    track->lock.service = NULL;
  return FALSE;
}

/* The top line of such a service in each field is on the service's own line. */
static void
number_lines (const StdVbiPictureReader *self, StdVbiLine *lines, gsize n_lines)
{
  StdVbiServices numbered[2] = { 0 };

  for (StdVbiLine *line = lines; line < lines + n_lines; line++) {
    const StdVbiService *service =
        std_vbi_service_find (line->id, self->system);

    if (service->first_line == service->last_line &&
        !(numbered[line->field] & line->id))
      line->line = service->usual_line;
    numbered[line->field] |= line->id;
  }
}

gsize
std_vbi_picture_reader_read (StdVbiPictureReader *self, const guint8 *luma,
    guint n_rows, gint field, StdVbiLine lines[STD_VBI_PICTURE_MAX_ROWS])
{
  const guint blanking_rows = self->blanking_rows / (field < 0 ? 1 : 2);
  gsize n_lines = 0;

  n_rows = MIN (n_rows, STD_VBI_PICTURE_MAX_ROWS);
  self->row.layout.line_count[0] = n_rows;
  for (guint i = 0; i < n_rows; i++) {
    lines[n_lines] = (StdVbiLine){ .field = field < 0 ? i % 2 : field != 0 };
    std_vbi_row_load (&self->row, luma, i);
    n_lines += read_row (self, i, i < blanking_rows, &lines[n_lines]);
  }
  if (field < 0)
    std_vbi_field_parity_assign (&self->parity, lines, n_lines);
  number_lines (self, lines, n_lines);
  return std_vbi_lines_tidy (lines, n_lines, self->wanted);
}
