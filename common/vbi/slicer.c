/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/slicer.h"

#include "common/vbi/fit.h"
#include "common/vbi/recovery/recovery.h"

/* Further down a field there is picture, however wrong the line numbers are.
 * Only Teletext is ever sent there. */
#define LAST_VBI_LINE 32

/* While Teletext is worn, its rows go straight to tape recovery, but for one in
 * this many, which shows when it is clean again. A prime, so that all the rows
 * of a frame get their turn. */
#define PROBE_INTERVAL 37

/* Some caption encoders send the run-in half a bit late. */
#define LATE_CAPTION_SYNC 0x62aaa

/* A row of the layout, and how it carried its latest line. */
typedef struct {
  guint row;
  StdVbiPosition position;
  StdVbiLock lock;
} Track;

/* A row that went to tape recovery. */
typedef struct {
  guint row;
  guint slot; /* in Frame.lines */
} DeferredRow;

typedef struct {
  GList link;
  /* Until the frame is finished, a doubt's slot is there even with id 0. */
  StdVbiLine *lines;
  gsize n_lines;
  GArray *deferred;
  GByteArray *held_rows; /* the deferred' samples, if they are to be reread */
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
  guint n_until_probe; /* rows that may yet go straight to recovery */

  GQueue held, finished, spare;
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
    frame->held_rows = g_byte_array_new ();
  }

  frame->n_lines = 0;
  g_array_set_size (frame->deferred, 0);
  g_byte_array_set_size (frame->held_rows, 0);
  return frame;
}

static void
free_frame (Frame *frame)
{
  g_free (frame->lines);
  g_array_unref (frame->deferred);
  g_byte_array_unref (frame->held_rows);
  g_free (frame);
}

StdVbiSlicer *
std_vbi_slicer_new (const StdVbiLayout *layout, StdVbiServices services,
    StdVbiSlicerFlags flags)
{
  StdVbiSlicer *slicer = g_new0 (StdVbiSlicer, 1);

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

  if ((flags & STD_VBI_SLICER_RECOVER) && (slicer->wanted & STD_VBI_TELETEXTS))
    slicer->recovery = std_vbi_recovery_new (layout);
  return slicer;
}

void
std_vbi_slicer_free (StdVbiSlicer *slicer)
{
  std_vbi_slicer_reset (slicer);
  while (slicer->spare.head)
    free_frame (g_queue_pop_head_link (&slicer->spare)->data);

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

static gboolean
recover (StdVbiSlicer *slicer, const Track *track, const guint8 *samples,
    StdVbiLine *line)
{
  gsize size = std_vbi_layout_row_size (&slicer->row.layout);

  return std_vbi_recovery_read (
      slicer->recovery, samples + track->row * size, line);
}

/* Reads a clean Teletext line. It counts as worn all the same if the quick
 * slicer could not have read it, since recovery is faster than a fit for every
 * line. */
static gboolean
probe (StdVbiSlicer *slicer, Track *track, StdVbiLine *line)
{
  StdVbiLine again = { 0 };

  if (!acquire (slicer, track, STD_VBI_TELETEXTS, STD_VBI_DEMAND_CLEAN, line))
    return FALSE;

  if (!follow (slicer, &track->lock, &again))
    slicer->n_until_probe = PROBE_INTERVAL - 1;
  return TRUE;
}

/* Reads a row that is neither blank nor like a recent one. Returns whether it
 * is in doubt, which is when tape recovery has, or may yet have, the answer. */
static gboolean
slice_with_recovery (
    StdVbiSlicer *slicer, Track *track, const guint8 *samples, StdVbiLine *line)
{
  const StdVbiServices others = STD_VBI_ALL_SERVICES & ~STD_VBI_TELETEXTS;
  gboolean worn = slicer->n_until_probe > 0;

  if (worn) {
    slicer->n_until_probe--;
    if (recover (slicer, track, samples, line))
      return TRUE;
  } else if (probe (slicer, track, line)) {
    return FALSE;
  }

  if (acquire (slicer, track, others, STD_VBI_DEMAND_READABLE, line))
    return FALSE;

  if (!worn && recover (slicer, track, samples, line))
    slicer->n_until_probe = PROBE_INTERVAL - 1;
  else
    acquire (slicer, track, STD_VBI_TELETEXTS, STD_VBI_DEMAND_READABLE, line);
  return TRUE;
}

/* Fills in @line if the row has one, by the cheapest means that works. Returns
 * whether the row is in doubt. */
static gboolean
slice_row (
    StdVbiSlicer *slicer, Track *track, const guint8 *samples, StdVbiLine *line)
{
  gboolean in_vbi = track->position.line <= LAST_VBI_LINE;

  std_vbi_row_load (&slicer->row, samples, track->row);
  if (follow (slicer, &track->lock, line) ||
      std_vbi_row_is_blank (&slicer->row))
    return FALSE;

  if (reacquire (slicer, track, samples, line))
    return FALSE;

  /* When the timing jumps, it mostly does so for all the rows. */
  track->lock = slicer->latest_teletext;
  if (follow (slicer, &track->lock, line))
    return FALSE;

  track->lock.service = NULL;
  if (slicer->recovery && in_vbi)
    return slice_with_recovery (slicer, track, samples, line);

  acquire (slicer, track, in_vbi ? STD_VBI_ALL_SERVICES : STD_VBI_TELETEXTS,
      STD_VBI_DEMAND_READABLE, line);
  return FALSE;
}

static void
slice_frame (StdVbiSlicer *slicer, const guint8 *samples, Frame *frame)
{
  for (guint i = 0; i < slicer->n_tracks; i++) {
    Track *track = &slicer->tracks[i];
    StdVbiLine *line = &frame->lines[frame->n_lines];

    *line = (StdVbiLine){
      .field = track->position.field,
      .line = track->position.line,
    };
    if (slice_row (slicer, track, samples, line)) {
      DeferredRow deferred = { track->row, frame->n_lines++ };

      g_array_append_val (frame->deferred, deferred);
    } else if (line->id & slicer->wanted) {
      frame->n_lines++;
    }
  }
}

static void
hold_rows (StdVbiSlicer *slicer, Frame *frame, const guint8 *samples)
{
  gsize size = std_vbi_layout_row_size (&slicer->row.layout);

  for (guint i = 0; i < frame->deferred->len; i++) {
    guint row = g_array_index (frame->deferred, DeferredRow, i).row;

    g_byte_array_append (frame->held_rows, samples + row * size, size);
  }
}

/* Reads the rows that the oldest held frame kept, with the model as it is now,
 * and lets the frame go. */
static void
finish_oldest (StdVbiSlicer *slicer)
{
  gsize size = std_vbi_layout_row_size (&slicer->row.layout);
  Frame *frame = g_queue_pop_head_link (&slicer->held)->data;

  for (gsize i = 0; i < frame->held_rows->len / size; i++) {
    std_vbi_recovery_reread (slicer->recovery,
        frame->held_rows->data + i * size,
        &frame->lines[g_array_index (frame->deferred, DeferredRow, i).slot]);
  }
  if (frame->deferred->len > 0) {
    frame->n_lines =
        std_vbi_lines_tidy (frame->lines, frame->n_lines, slicer->wanted);
  }
  g_queue_push_tail_link (&slicer->finished, &frame->link);
}

void
std_vbi_slicer_push (StdVbiSlicer *slicer, const guint8 *samples)
{
  Frame *frame = take_spare_frame (slicer);
  guint delay = 0;

  slice_frame (slicer, samples, frame);

  if (slicer->recovery) {
    gboolean new_model = std_vbi_recovery_end_frame (slicer->recovery);

    if (std_vbi_recovery_is_learning (slicer->recovery))
      delay = std_vbi_slicer_get_max_delay (slicer);
    if (new_model || delay > 0)
      hold_rows (slicer, frame, samples);
  }

  g_queue_push_tail_link (&slicer->held, &frame->link);
  while (slicer->held.length > delay ||
      (slicer->held.head &&
          ((Frame *) slicer->held.head->data)->deferred->len == 0))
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
  move_all (&slicer->held, &slicer->spare);
  move_all (&slicer->finished, &slicer->spare);

  for (guint i = 0; i < slicer->n_tracks; i++)
    slicer->tracks[i].lock.service = NULL;
  slicer->n_until_probe = 0;
  slicer->latest_teletext.service = NULL;
  std_vbi_row_reset (&slicer->row);
  if (slicer->recovery)
    std_vbi_recovery_reset (slicer->recovery);
}
