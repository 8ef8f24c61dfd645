/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/slicer.h"

#include "common/vbi/fit.h"
#include "common/vbi/recovery/recovery.h"

/* Later lines of a field hold picture, even if the line numbers are a few off.
 * Only Teletext is ever sent there. */
#define LAST_VBI_LINE 32

/* While Teletext is worn, its rows go straight to tape recovery, but for one in
 * this many, which shows when it is clean again. A prime, so that all the rows
 * of a frame get their turn. */
#define PROBE_INTERVAL 37

#define OTHER_SERVICES (STD_VBI_ALL_SERVICES & ~STD_VBI_TELETEXTS)

/* Some caption encoders send the run-in half a bit late. */
#define LATE_CAPTION_SYNC 0x62aaa

/* A row of the layout, and how it carried its latest line. */
typedef struct {
  guint row;
  StdVbiPosition position;
  StdVbiLock lock;
} Track;

/* A row that is left to tape recovery. */
typedef struct {
  Track *track;
  guint slot; /* in Frame.lines */
  /* The services to fit to it if recovery finds nothing. */
  StdVbiServices untried;
  gboolean is_worn; /* as std_vbi_recovery_row_is_worn() said */
} DeferredRow;

typedef struct {
  GList link;
  /* Until the frame is finished, a deferred row has a slot even with id 0. */
  StdVbiLine *lines;
  gsize n_lines;
  GArray *deferred;
  StdBatch *batch; /* the samples of those rows; NULL until there is one */
  gboolean needs_reread;
} Frame;

struct StdVbiSlicer {
  StdVbiServices wanted, withheld;
  gboolean live;

  /* Lines are identified among all that the layout can hold, wanted or not, so
   * that one service is never taken for another. */
  GPtrArray *services;
  StdVbiService late_run_in;
  StdVbiRow row;
  Track *tracks; /* in order of field and line */
  guint n_tracks;
  StdVbiLock latest_teletext;

  StdVbiRecovery *recovery;
  StdBatchPool *pool;
  guint8 *scratch; /* a raw frame, to load a deferred row from */
  gboolean is_recovering; /* the latest Teletext needed recovery */
  guint n_until_probe; /* rows that may yet go straight to recovery */
  guint64 n_worn;

  /* A frame passes through these in order. Its deferred rows are decoded ahead
   * in the first, are read as it moves to the second, and may be read again as
   * it moves to the third. */
  GQueue decoding, held, finished, spare;
};

static Frame *
take_spare_frame (StdVbiSlicer *slicer)
{
  GList *link = g_queue_pop_head_link (&slicer->spare);
  Frame *frame = link ? link->data : g_new0 (Frame, 1);

  if (!link) {
    frame->link.data = frame;
    frame->lines = g_new (StdVbiLine, slicer->n_tracks);
    frame->deferred = g_array_new (FALSE, FALSE, sizeof (DeferredRow));
  }

  frame->n_lines = 0;
  g_array_set_size (frame->deferred, 0);
  if (frame->batch)
    std_batch_clear (frame->batch);
  return frame;
}

static void
free_frame (Frame *frame)
{
  g_free (frame->lines);
  g_array_unref (frame->deferred);
  g_clear_pointer (&frame->batch, std_batch_free);
  g_free (frame);
}

StdVbiSlicer *
std_vbi_slicer_new (const StdVbiLayout *layout, StdVbiServices services,
    StdVbiSlicerFlags flags)
{
  StdVbiSlicer *slicer = g_new0 (StdVbiSlicer, 1);
  const StdVbiServices teletexts =
      services & STD_VBI_TELETEXTS & std_vbi_services_for_lines (layout->lines);

  slicer->live = (flags & STD_VBI_SLICER_LIVE) != 0;
  slicer->services = g_ptr_array_new ();
  for (const StdVbiService *service = std_vbi_services; service->id;
       service++) {
    if (!std_vbi_elements_fit (service, layout))
      continue;

    g_ptr_array_add (slicer->services, (gpointer) service);
    if (service->id == STD_VBI_CAPTION_525) {
      slicer->late_run_in = *service;
      slicer->late_run_in.sync = LATE_CAPTION_SYNC;
      g_ptr_array_add (slicer->services, &slicer->late_run_in);
    }
    if (service->needs_field && !layout->synchronous)
      slicer->withheld |= service->id & services;
    else
      slicer->wanted |= service->id & services;
  }

  std_vbi_row_init (&slicer->row, layout);
  slicer->tracks = g_new0 (Track, std_vbi_layout_rows (layout));
  for (guint field = 0; field < 2; field++) {
    for (guint i = 0; i < layout->line_count[field]; i++) {
      Track *track = &slicer->tracks[slicer->n_tracks++];

      track->row = std_vbi_layout_row (layout, field, i);
      track->position = std_vbi_layout_position (layout, track->row);
    }
  }

  if ((flags & STD_VBI_SLICER_RECOVER) && teletexts)
    slicer->recovery = std_vbi_recovery_new (layout);
  if (slicer->recovery) {
    /* It reads rows that are too short for the other slicers. */
    slicer->wanted |= teletexts;
    if (flags & STD_VBI_SLICER_REPEATS)
      std_vbi_recovery_use_repeats (slicer->recovery);
    slicer->pool = std_batch_pool_new (1);
    slicer->scratch = g_malloc0 (std_vbi_layout_frame_size (layout));
  }
  return slicer;
}

void
std_vbi_slicer_set_threads (StdVbiSlicer *slicer, guint n_threads)
{
  g_return_if_fail (slicer->decoding.length == 0);

  if (!slicer->recovery || slicer->live)
    return;

  if (n_threads == 0)
    n_threads = g_get_num_processors ();
  std_batch_pool_free (slicer->pool);
  /* A thread decodes a whole frame, so more would have nothing to do. */
  slicer->pool =
      std_batch_pool_new (MIN (n_threads, STD_VBI_RECOVERY_MAX_DELAY));
}

void
std_vbi_slicer_free (StdVbiSlicer *slicer)
{
  std_vbi_slicer_reset (slicer);
  while (slicer->spare.head)
    free_frame (g_queue_pop_head_link (&slicer->spare)->data);

  g_free (slicer->scratch);
  g_clear_pointer (&slicer->pool, std_batch_pool_free);
  g_clear_pointer (&slicer->recovery, std_vbi_recovery_free);
  g_free (slicer->tracks);
  std_vbi_row_clear (&slicer->row);
  g_ptr_array_unref (slicer->services);
  g_free (slicer);
}

StdVbiServices
std_vbi_slicer_get_withheld (const StdVbiSlicer *slicer)
{
  return slicer->withheld;
}

guint
std_vbi_slicer_get_max_delay (const StdVbiSlicer *slicer)
{
  return slicer->recovery && !slicer->live ? STD_VBI_RECOVERY_MAX_DELAY : 0;
}

guint64
std_vbi_slicer_get_n_worn (const StdVbiSlicer *slicer)
{
  return slicer->n_worn;
}

static gboolean
follow (StdVbiSlicer *slicer, StdVbiLock *lock, StdVbiLine *line)
{
  if (!lock->service)
    return FALSE;

  if (!std_vbi_lock_follow (lock, &slicer->row, line->data)) {
    memset (line->data, 0, sizeof line->data);
    return FALSE;
  }
  line->id = lock->service->id;
  return TRUE;
}

/* Tries the thorough slicer for each of @among. */
static gboolean
acquire (StdVbiSlicer *slicer, Track *track, StdVbiServices among,
    StdVbiDemand demand, StdVbiLine *line)
{
  for (guint i = 0; i < slicer->services->len; i++) {
    const StdVbiService *service = g_ptr_array_index (slicer->services, i);

    if ((service->id & among) &&
        std_vbi_fit (service, &slicer->row, demand, &track->lock, line)) {
      if (service->id & STD_VBI_TELETEXTS)
        slicer->latest_teletext = track->lock;
      line->id = service->id;
      return TRUE;
    }
  }
  return FALSE;
}

/* Services other than Teletext keep to their lines, so the one that a row had
 * last time gets the first try, and a second with dropouts clipped away. */
static gboolean
reacquire (
    StdVbiSlicer *slicer, Track *track, const guint8 *samples, StdVbiLine *line)
{
  const StdVbiLock last = track->lock;
  gboolean found;

  if (!last.service || (last.service->id & STD_VBI_TELETEXTS))
    return FALSE;
  if (acquire (slicer, track, last.service->id, STD_VBI_DEMAND_READABLE, line))
    return TRUE;

  std_vbi_row_clip (
      &slicer->row, last.middle - last.swing / 2, last.middle + last.swing / 2);
  found =
      acquire (slicer, track, last.service->id, STD_VBI_DEMAND_READABLE, line);
  track->lock = last;
  std_vbi_row_load (&slicer->row, samples, track->row);
  return found;
}

/* Reads a clean Teletext line. If the quick slicer could not have read it, the
 * next rows go to recovery all the same, which is faster than a fit for each.
 */
static gboolean
probe (StdVbiSlicer *slicer, Track *track, StdVbiLine *line)
{
  StdVbiLine again = { 0 };

  if (!acquire (slicer, track, STD_VBI_TELETEXTS, STD_VBI_DEMAND_CLEAN, line))
    return FALSE;

  slicer->is_recovering = !follow (slicer, &track->lock, &again);
  if (slicer->is_recovering)
    slicer->n_until_probe = PROBE_INTERVAL - 1;
  return TRUE;
}

/* As slice_row(), for a row that is neither blank nor like a recent one. */
static StdVbiServices
slice_or_defer (StdVbiSlicer *slicer, Track *track, StdVbiLine *line)
{
  if (slicer->n_until_probe > 0) {
    slicer->n_until_probe--;
    return STD_VBI_ALL_SERVICES;
  }

  if (probe (slicer, track, line) ||
      acquire (slicer, track, OTHER_SERVICES, STD_VBI_DEMAND_READABLE, line))
    return 0;

  if (slicer->is_recovering)
    slicer->n_until_probe = PROBE_INTERVAL - 1;
  return STD_VBI_TELETEXTS;
}

/* Fills in @line if the row has one, by the cheapest means that works, and
 * returns 0. Or leaves the row to tape recovery, and returns the services that
 * it has not been ruled out for. */
static StdVbiServices
slice_row (
    StdVbiSlicer *slicer, Track *track, const guint8 *samples, StdVbiLine *line)
{
  gboolean in_vbi = track->position.line <= LAST_VBI_LINE;

  std_vbi_row_load (&slicer->row, samples, track->row);
  if (follow (slicer, &track->lock, line) ||
      std_vbi_row_is_blank (&slicer->row))
    return 0;

  if (reacquire (slicer, track, samples, line))
    return 0;

  /* When the timing jumps, it mostly does so for all the rows. */
  track->lock = slicer->latest_teletext;
  if (follow (slicer, &track->lock, line))
    return 0;

  track->lock.service = NULL;
  if (slicer->recovery && in_vbi)
    return slice_or_defer (slicer, track, line);

  acquire (slicer, track, in_vbi ? STD_VBI_ALL_SERVICES : STD_VBI_TELETEXTS,
      STD_VBI_DEMAND_READABLE, line);
  return 0;
}

static void
defer_row (StdVbiSlicer *slicer, Frame *frame, Track *track,
    const guint8 *samples, StdVbiServices untried)
{
  const StdVbiLayout *layout = &slicer->row.layout;
  DeferredRow deferred = { track, frame->n_lines++, untried };

  if (!frame->batch)
    frame->batch = std_batch_new (layout);
  std_batch_add (
      frame->batch, samples + track->row * std_vbi_layout_row_size (layout));
  g_array_append_val (frame->deferred, deferred);
}

static void
slice_frame (StdVbiSlicer *slicer, const guint8 *samples, Frame *frame)
{
  for (guint i = 0; i < slicer->n_tracks; i++) {
    Track *track = &slicer->tracks[i];
    StdVbiLine *line = &frame->lines[frame->n_lines];
    StdVbiServices untried;

    *line = (StdVbiLine){
      .field = track->position.field,
      .line = track->position.line,
    };
    untried = slice_row (slicer, track, samples, line);
    if (untried)
      defer_row (slicer, frame, track, samples, untried);
    else if (line->id & slicer->wanted)
      frame->n_lines++;
  }
}

/* Tries the thorough slicer on a @row in which recovery found nothing. */
static void
fit_deferred_row (StdVbiSlicer *slicer, const DeferredRow *deferred,
    const guint8 *row, StdVbiLine *line)
{
  gsize size = std_vbi_layout_row_size (&slicer->row.layout);
  Track *track = deferred->track;

  memcpy (slicer->scratch + track->row * size, row, size);
  std_vbi_row_load (&slicer->row, slicer->scratch, track->row);
  if (!acquire (slicer, track, deferred->untried & OTHER_SERVICES,
          STD_VBI_DEMAND_READABLE, line))
    acquire (slicer, track, STD_VBI_TELETEXTS, STD_VBI_DEMAND_READABLE, line);
}

static void
read_deferred_rows (StdVbiSlicer *slicer, Frame *frame)
{
  std_batch_pool_wait (slicer->pool, frame->batch);
  slicer->is_recovering = FALSE;

  for (guint i = 0; i < frame->deferred->len; i++) {
    DeferredRow *deferred = &g_array_index (frame->deferred, DeferredRow, i);
    StdVbiLine *line = &frame->lines[deferred->slot];

    if (std_vbi_recovery_read_batch (slicer->recovery, frame->batch, i, line)) {
      slicer->is_recovering = TRUE;
    } else {
      deferred->is_worn = std_vbi_recovery_row_is_worn (slicer->recovery);
      fit_deferred_row (
          slicer, deferred, std_batch_get_row (frame->batch, i), line);
    }
  }
}

/* Moves the oldest frame from the decoding queue to the held one. */
static void
read_oldest (StdVbiSlicer *slicer)
{
  Frame *frame = g_queue_pop_head_link (&slicer->decoding)->data;

  if (frame->deferred->len > 0)
    read_deferred_rows (slicer, frame);

  frame->needs_reread = slicer->recovery &&
      (std_vbi_recovery_end_frame (slicer->recovery) ||
          (!slicer->live && std_vbi_recovery_is_learning (slicer->recovery)));
  g_queue_push_tail_link (&slicer->held, &frame->link);
}

/* Reads the deferred rows again if the model has improved since, and drops
 * those that still have no line. */
static void
finish_deferred_rows (StdVbiSlicer *slicer, Frame *frame)
{
  gboolean rereads = frame->needs_reread &&
      !std_vbi_recovery_is_current (slicer->recovery, frame->batch);

  for (guint i = 0; i < frame->deferred->len; i++) {
    const DeferredRow *deferred =
        &g_array_index (frame->deferred, DeferredRow, i);
    StdVbiLine *line = &frame->lines[deferred->slot];

    if (rereads)
      std_vbi_recovery_reread (
          slicer->recovery, std_batch_get_row (frame->batch, i), line);
    slicer->n_worn += deferred->is_worn && line->id == 0;
  }
  frame->n_lines =
      std_vbi_lines_tidy (frame->lines, frame->n_lines, slicer->wanted);
}

/* Moves the oldest frame from the held queue to the finished one. */
static void
finish_oldest (StdVbiSlicer *slicer)
{
  Frame *frame = g_queue_pop_head_link (&slicer->held)->data;

  if (frame->deferred->len > 0)
    finish_deferred_rows (slicer, frame);
  g_queue_push_tail_link (&slicer->finished, &frame->link);
}

/* How many frames may be decoded ahead. It must not depend on the number of
 * threads, since it decides which model each frame is decoded with. */
static guint
get_max_decoding (const StdVbiSlicer *slicer)
{
  guint delay = std_vbi_slicer_get_max_delay (slicer);

  if (delay == 0 || !std_vbi_recovery_is_settled (slicer->recovery))
    return 0;
  return std_vbi_recovery_is_learning (slicer->recovery) ? delay / 2 : delay;
}

static guint
get_max_held (const StdVbiSlicer *slicer)
{
  guint delay = std_vbi_slicer_get_max_delay (slicer);

  if (delay == 0 || !std_vbi_recovery_is_learning (slicer->recovery))
    return 0;
  return delay - slicer->decoding.length;
}

/* Whether the oldest frame of @queue is to move on. */
static gboolean
is_due (GQueue *queue, guint max_length)
{
  const Frame *oldest = g_queue_peek_head (queue);

  return oldest && (queue->length > max_length || oldest->deferred->len == 0);
}

void
std_vbi_slicer_push (StdVbiSlicer *slicer, const guint8 *samples)
{
  Frame *frame = take_spare_frame (slicer);

  slice_frame (slicer, samples, frame);
  if (frame->deferred->len > 0) {
    std_vbi_recovery_prepare (slicer->recovery, frame->batch);
    std_batch_pool_push (slicer->pool, frame->batch);
  }
  g_queue_push_tail_link (&slicer->decoding, &frame->link);

  while (is_due (&slicer->decoding, get_max_decoding (slicer)))
    read_oldest (slicer);
  while (is_due (&slicer->held, get_max_held (slicer)))
    finish_oldest (slicer);
}

gboolean
std_vbi_slicer_pull (StdVbiSlicer *slicer, StdVbiFrame *frame)
{
  GList *link = g_queue_pop_head_link (&slicer->finished);
  const Frame *oldest;

  if (!link)
    return FALSE;

  oldest = link->data;
  *frame = (StdVbiFrame){ oldest->lines, oldest->n_lines };
  g_queue_push_head_link (&slicer->spare, link);
  return TRUE;
}

void
std_vbi_slicer_drain (StdVbiSlicer *slicer)
{
  while (slicer->decoding.head)
    read_oldest (slicer);
  while (slicer->held.head)
    finish_oldest (slicer);
}

static void
move_all (GQueue *from, GQueue *to)
{
  while (from->head)
    g_queue_push_tail_link (to, g_queue_pop_head_link (from));
}

void
std_vbi_slicer_reset (StdVbiSlicer *slicer)
{
  for (const GList *link = slicer->decoding.head; link; link = link->next) {
    const Frame *frame = link->data;

    if (frame->batch)
      std_batch_pool_wait (slicer->pool, frame->batch);
  }
  move_all (&slicer->decoding, &slicer->spare);
  move_all (&slicer->held, &slicer->spare);
  move_all (&slicer->finished, &slicer->spare);

  for (guint i = 0; i < slicer->n_tracks; i++)
    slicer->tracks[i].lock.service = NULL;
  slicer->is_recovering = FALSE;
  slicer->n_until_probe = 0;
  slicer->n_worn = 0;
  slicer->latest_teletext.service = NULL;
  std_vbi_row_reset (&slicer->row);
  if (slicer->recovery)
    std_vbi_recovery_reset (slicer->recovery);
}
