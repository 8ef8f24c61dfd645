/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbiframer.h"

#include <gst/base/gstadapter.h>

#include "common/vbi/detect/aligner.h"
#include "common/vbi/detect/detector.h"
#include "vbi/gststdvbiparsedebug.h"

#define MAX_LOSS_WARNINGS 20

struct GstStdVbiFramer {
  GstElement *element;
  GstStdVbiFrameMap map; /* the frame size is 0 until the file is set */
  StdVbiAligner *aligner; /* or NULL */

  GstAdapter *adapter;
  guint64 offset; /* in the file, of the byte after the adapter's last */
  gsize n_to_skip; /* bytes before the next frame */
  guint64 number;
  gboolean awaiting_lookahead;
  gboolean mended; /* bytes were put in, so the end need not be a frame's */

  guint64 next_unreported; /* losses before this byte have had their warning */
  guint n_warnings;
};

GstStdVbiFramer *
gst_std_vbi_framer_new (GstElement *element)
{
  GstStdVbiFramer *self = g_new0 (GstStdVbiFramer, 1);

  self->element = element;
  self->adapter = gst_adapter_new ();
  return self;
}

void
gst_std_vbi_framer_free (GstStdVbiFramer *self)
{
  g_clear_pointer (&self->aligner, std_vbi_aligner_free);
  g_object_unref (self->adapter);
  g_free (self);
}

const GstStdVbiFrameMap *
gst_std_vbi_framer_get_map (const GstStdVbiFramer *self)
{
  return self->map.file.frame_size ? &self->map : NULL;
}

guint64
gst_std_vbi_framer_get_offset (const GstStdVbiFramer *self)
{
  return self->offset;
}

gsize
gst_std_vbi_framer_get_available (const GstStdVbiFramer *self)
{
  return gst_adapter_available (self->adapter);
}

guint64
gst_std_vbi_framer_get_number (const GstStdVbiFramer *self)
{
  return self->number;
}

static void
set_number (GstStdVbiFramer *self, guint64 number)
{
  self->number = number;
  self->awaiting_lookahead = self->mended = FALSE;
  if (self->aligner)
    std_vbi_aligner_restart (self->aligner, number);
}

/* Goes on with the first frame that starts at or after byte @offset. */
static void
find_next_frame (GstStdVbiFramer *self, guint64 offset)
{
  const gsize frame_size = self->map.file.frame_size;
  const guint64 place = offset ? offset + self->map.missing : 0;

  self->n_to_skip = (frame_size - place % frame_size) % frame_size;
  set_number (self, (place + self->n_to_skip) / frame_size);
}

void
gst_std_vbi_framer_set_file (
    GstStdVbiFramer *self, const GstStdVbiFile *file, gboolean align)
{
  const gsize available = gst_adapter_available (self->adapter);

  self->map.file = *file;
  if (align && file->info.form == GST_STD_VBI_FORM_RAW)
    self->aligner = std_vbi_aligner_new (&file->info.layout);
  find_next_frame (self, self->offset - available);

  if (available == STD_VBI_DETECTOR_REACH && self->offset > available) {
    GST_ELEMENT_WARNING (self->element, STREAM, FORMAT,
        ("The first %" G_GUINT64_FORMAT " bytes did not show the layout, and "
         "were passed over. To read them too, set layout and norm.",
            self->offset - available),
        (NULL));
  }
}

void
gst_std_vbi_framer_restart (GstStdVbiFramer *self, guint64 offset)
{
  gst_adapter_clear (self->adapter);
  self->offset = offset;
  if (self->map.file.frame_size)
    find_next_frame (self, offset);
}

void
gst_std_vbi_framer_restart_at_frame (
    GstStdVbiFramer *self, guint64 offset, guint64 number)
{
  gst_std_vbi_framer_restart (self, offset);
  set_number (self, number);
}

void
gst_std_vbi_framer_push (GstStdVbiFramer *self, GstBuffer *buffer)
{
  gsize available;

  self->offset += gst_buffer_get_size (buffer);
  gst_adapter_push (self->adapter, buffer);
  available = gst_adapter_available (self->adapter);
  if (!self->map.file.frame_size && available > STD_VBI_DETECTOR_REACH)
    gst_adapter_flush (self->adapter, available - STD_VBI_DETECTOR_REACH);
}

static char *
describe_loss (const StdVbiLoss *loss, guint64 place)
{
  g_autofree char *where = place
      ? g_strdup_printf ("at or before byte %" G_GUINT64_FORMAT, place)
      : g_strdup ("at the start");

  switch (loss->kind) {
    case STD_VBI_LOSS_FRAMES:
      return g_strdup_printf (
          "By the frame counter, %u frames are missing %s. Their time is kept.",
          loss->n_frames, where);
    case STD_VBI_LOSS_FIELD:
      return g_strdup_printf ("By the vertical sync, a field is missing %s. A "
                              "blank one takes its place.",
          where);
    case STD_VBI_LOSS_BYTES:
      return g_strdup_printf ("%" G_GSIZE_FORMAT " bytes are missing %s. The "
                              "frames after them were found again.",
          loss->missing, where);
    default:
      return g_strdup_printf (
          "About %" G_GSIZE_FORMAT " bytes are missing %s. The rows after them "
          "were found again. If more are missing, the line numbers, fields and "
          "times from there on may be wrong.",
          loss->missing, where);
  }
}

static void
report_loss (GstStdVbiFramer *self, const StdVbiLoss *loss)
{
  const gsize after = gst_adapter_available (self->adapter) - loss->at;
  const guint64 place = self->offset - MIN (after, self->offset);
  const GstClockTime time =
      gst_std_vbi_frames_to_time (self->map.file.info.lines, self->number);
  g_autofree char *text = describe_loss (loss, place);

  GST_INFO_OBJECT (self->element, "%s", text);
  if (place < self->next_unreported || self->n_warnings == MAX_LOSS_WARNINGS)
    return;
  self->next_unreported = place + 1;
  self->n_warnings++;
  GST_ELEMENT_WARNING (self->element, STREAM, FORMAT,
      ("%u:%02u:%02u.%02u: %s%s", (guint) (time / GST_SECOND / 3600),
          (guint) (time / GST_SECOND / 60 % 60),
          (guint) (time / GST_SECOND % 60),
          (guint) (time % GST_SECOND / (10 * GST_MSECOND)), text,
          self->n_warnings == MAX_LOSS_WARNINGS
              ? " Further losses are only logged, with GST_DEBUG=vbiparse:4."
              : ""),
      (NULL));
}

static void
push_zeros (GstAdapter *adapter, gsize size)
{
  if (size)
    gst_adapter_push (adapter, gst_buffer_new_wrapped (g_malloc0 (size), size));
}

static void
insert_missing (GstStdVbiFramer *self, const StdVbiLoss *loss)
{
  GstAdapter *adapter = self->adapter;
  const gsize damaged =
      MIN (loss->damaged, gst_adapter_available (adapter) - loss->at);
  GstBuffer *before =
      loss->at ? gst_adapter_take_buffer (adapter, loss->at) : NULL;
  GList *after;

  gst_adapter_flush (adapter, damaged);
  after = gst_adapter_take_list (adapter, gst_adapter_available (adapter));
  if (before)
    gst_adapter_push (adapter, before);
  push_zeros (adapter, loss->missing + damaged);
  for (GList *item = after; item; item = item->next)
    gst_adapter_push (adapter, item->data);
  g_list_free (after);
  self->mended = TRUE;
}

static void
examine_frame (GstStdVbiFramer *self, gsize size)
{
  const gboolean is_first = self->number == 0;
  StdVbiLoss loss;

  std_vbi_aligner_examine (
      self->aligner, gst_adapter_map (self->adapter, size), size, &loss);
  gst_adapter_unmap (self->adapter);
  GST_LOG_OBJECT (
      self->element, "examined frame %" G_GUINT64_FORMAT, self->number);

  if (loss.kind != STD_VBI_LOSS_NONE)
    report_loss (self, &loss);
  if (loss.missing)
    insert_missing (self, &loss);
  self->number += loss.n_frames;
  if (is_first) {
    self->map.missing = loss.missing;
    self->map.counted = std_vbi_aligner_get_first_counter (
        self->aligner, &self->map.first_counter);
  }
}

/* Aligns the frame that is in hand. FALSE if that needs more bytes. */
static gboolean
align_frame (GstStdVbiFramer *self, gboolean at_end)
{
  const gsize available = gst_adapter_available (self->adapter);
  const gsize lookahead = std_vbi_aligner_get_lookahead (self->aligner);

  if (!self->awaiting_lookahead) {
    self->awaiting_lookahead = !std_vbi_aligner_accept (self->aligner,
        gst_adapter_map (self->adapter, self->map.file.frame_size));
    gst_adapter_unmap (self->adapter);
  }
  if (self->awaiting_lookahead && (available >= lookahead || at_end)) {
    examine_frame (self, MIN (available, lookahead));
    self->awaiting_lookahead = FALSE;
  }
  return !self->awaiting_lookahead;
}

/* The size of the frame that the last bytes make, which may be 0. A raw frame
 * is filled up if a mend has moved its end. */
static gsize
complete_last_frame (GstStdVbiFramer *self)
{
  const GstStdVbiFile *file = &self->map.file;
  const gsize rest = gst_adapter_available (self->adapter);

  if (!self->mended || rest < std_vbi_layout_row_size (&file->info.layout))
    return rest - rest % file->unit_size;
  push_zeros (self->adapter, file->frame_size - rest);
  return file->frame_size;
}

GstBuffer *
gst_std_vbi_framer_pull (
    GstStdVbiFramer *self, gboolean at_end, guint64 *number)
{
  const gsize skip =
      MIN (self->n_to_skip, gst_adapter_available (self->adapter));
  gsize size = self->map.file.frame_size;

  if (size == 0)
    return NULL;
  gst_adapter_flush (self->adapter, skip);
  self->n_to_skip -= skip;

  if (gst_adapter_available (self->adapter) < size)
    size = at_end ? complete_last_frame (self) : 0;
  else if (self->aligner && !align_frame (self, at_end))
    size = 0;
  if (size == 0)
    return NULL;

  *number = self->number++;
  return gst_buffer_make_writable (
      gst_adapter_take_buffer (self->adapter, size));
}

GError *
gst_std_vbi_framer_finish (GstStdVbiFramer *self)
{
  const gsize rest = gst_adapter_available (self->adapter);

  gst_adapter_clear (self->adapter);
  if (rest == 0 || self->mended)
    return NULL;
  return gst_std_vbi_file_check_size (
      &self->map.file, self->offset + self->map.missing);
}
