/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbiconverter.h"

#include <gst/base/gstqueuearray.h>

#include "common/error.h"
#include "common/vbi/renderer.h"
#include "common/vbi/slicer.h"
#include "picture/gststdpicturelines.h"
#include "vbi/gststdvbilines.h"
#include "vbi/gststdvbipicture.h"
#include "vbi/gststdvbireport.h"
#include "vbi/gststdvbistats.h"

GST_DEBUG_CATEGORY_STATIC (converter_debug);
#define GST_CAT_DEFAULT converter_debug

#define LIVE_EMPTY_TIMEOUT (5 * GST_SECOND)

typedef enum {
  WARNING_WITHHELD = 1 << 0,
  WARNING_DAMAGED = 1 << 1,
  WARNING_LEFT_OUT = 1 << 2,
  WARNING_NO_OUTPUT = 1 << 3,
} Warning;

/* A frame or a gap that is waiting to be pulled. */
typedef struct {
  /* It has no memory until it is finished, nor if the frame is empty. */
  GstBuffer *buffer;
  GstEvent *gap;
  gboolean in_slicer;
  GstClockTime running_time;
  guint64 n_blanks;
} Entry;

struct GstStdVbiConverter {
  GstElement *element;
  GstStdVbiInfo in, out;
  GstStdVbiOptions options; /* with the services that are decoded */
  StdVbiSlicer *slicer;
  GstStdPictureLines *picture_lines;
  StdVbiRenderer *renderer;

  GstQueueArray *entries;
  GArray *lines, *padded_lines;
  GstStdVbiUnitRun run;
  gboolean discont; /* was set on a frame that became a gap */

  GQueue messages;
  GstStdVbiReport report;
  GstStdVbiStats *stats; /* NULL without keep_stats */
  Warning warned;
};

GstCaps *
gst_std_vbi_converter_output_caps (
    const GstStdVbiInfo *in, const StdVbiLayout *layout)
{
  GstCaps *caps = gst_caps_new_empty ();
  GstStdVbiInfo out = *in;

  if (layout)
    out = gst_std_vbi_info_raw (layout);
  else if (!gst_std_vbi_form_has_samples (in->form))
    out.layout.lines = 0;
  if (out.lines == 0)
    out.lines = 525;

  /* The Teletext of the other line system is on offer too, with every frame a
   * gap, so that a pipeline outlives a change of standard. */
  for (out.form = 0; out.form < GST_STD_VBI_FORM_VIDEO; out.form++) {
    if (gst_std_vbi_form_has_samples (out.form)
            ? out.layout.lines != 0
            : (gst_std_vbi_form_services (out.form) &
                  gst_std_vbi_form_services (in->form)) != 0)
      gst_caps_append (caps, gst_std_vbi_info_to_caps (&out));
  }
  return caps;
}

static void
clear_entry (gpointer data)
{
  Entry *entry = data;

  gst_clear_buffer (&entry->buffer);
  gst_clear_event (&entry->gap);
}

GstStdVbiConverter *
gst_std_vbi_converter_new (GstElement *element)
{
  GstStdVbiConverter *self = g_new0 (GstStdVbiConverter, 1);

  GST_DEBUG_CATEGORY_INIT (
      converter_debug, "vbiconverter", 0, "Conversion between VBI forms");
  self->element = element;
  self->entries = gst_queue_array_new_for_struct (sizeof (Entry), 4);
  gst_queue_array_set_clear_func (self->entries, clear_entry);
  self->lines = g_array_new (FALSE, FALSE, sizeof (StdVbiLine));
  self->padded_lines = g_array_new (FALSE, FALSE, sizeof (StdVbiLine));
  return self;
}

void
gst_std_vbi_converter_free (GstStdVbiConverter *self)
{
  g_clear_pointer (&self->slicer, std_vbi_slicer_free);
  g_clear_pointer (&self->picture_lines, gst_std_picture_lines_free);
  g_clear_pointer (&self->renderer, std_vbi_renderer_free);
  gst_queue_array_free (self->entries);
  g_array_unref (self->lines);
  g_array_unref (self->padded_lines);
  g_clear_pointer (&self->stats, gst_std_vbi_stats_free);
  g_queue_clear_full (&self->messages, (GDestroyNotify) gst_mini_object_unref);
  g_free (self);
}

static void G_GNUC_PRINTF (3, 4) warn_once (
    GstStdVbiConverter *self, Warning warning, const char *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list args;

  if (self->warned & warning)
    return;
  self->warned |= warning;

  va_start (args, format);
  error = g_error_new_valist (
      GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, format, args);
  va_end (args);
  g_queue_push_tail (&self->messages,
      gst_message_new_warning (GST_OBJECT (self->element), error, NULL));
}

/* Gives a @picture that was read from caps the layout of the @other side. */
static gboolean
adopt_layout (
    GstStdVbiInfo *picture, const GstStdVbiInfo *other, GError **error)
{
  const guint width = picture->layout.samples_per_line;
  const guint height = std_vbi_layout_rows (&picture->layout);

  if (picture->form != GST_STD_VBI_FORM_PICTURE || picture->layout.lines)
    return TRUE;
  if (!gst_std_vbi_form_has_samples (other->form) || !other->layout.lines) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "A picture does not say how its VBI samples are laid out. Use vbienc "
        "to convert between pictures and raw VBI.");
    return FALSE;
  }
  if (width != other->layout.samples_per_line ||
      height != std_vbi_layout_rows (&other->layout)) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The picture is %ux%u, but a frame in this VBI layout is %ux%u.", width,
        height, other->layout.samples_per_line,
        std_vbi_layout_rows (&other->layout));
    return FALSE;
  }
  picture->layout = other->layout;
  picture->lines = other->lines;
  return TRUE;
}

static gboolean
agree_on_system (GstStdVbiInfo *in, const GstStdVbiInfo *out, GError **error)
{
  /* Caption pairs are the same in both systems. */
  if (gst_std_vbi_form_services (in->form) == STD_VBI_CAPTIONS)
    in->lines = out->lines ? out->lines : 525;

  if (in->lines != out->lines &&
      gst_std_vbi_form_services (out->form) == STD_VBI_ALL_SERVICES) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "VBI data of a %u-line system cannot go into a %u-line signal. Choose "
        "a norm with %u lines.",
        in->lines, out->lines, in->lines);
    return FALSE;
  }
  return TRUE;
}

static void
warn_if_no_output (GstStdVbiConverter *self)
{
  const StdVbiServices held = gst_std_vbi_form_services (self->out.form);
  g_autofree char *names = NULL;

  if (self->options.services & held &
      gst_std_vbi_form_services (self->in.form) &
      std_vbi_services_for_lines (self->in.lines))
    return;
  names = std_vbi_services_to_string (held);
  warn_once (self, WARNING_NO_OUTPUT,
      "The output will be empty: it holds only %s, and nothing of that is "
      "selected in this %u-line input. Check norm and services.",
      names, self->in.lines);
}

static void
start_slicer (GstStdVbiConverter *self)
{
  const GstStdVbiOptions *options = &self->options;
  StdVbiSlicerFlags flags = options->live ? STD_VBI_SLICER_LIVE : 0;
  StdVbiServices withheld;

  if (options->recovery != GST_STD_VBI_RECOVERY_OFF)
    flags |= STD_VBI_SLICER_RECOVER;
  if (options->recovery == GST_STD_VBI_RECOVERY_REPEATS)
    flags |= STD_VBI_SLICER_REPEATS;
  GST_DEBUG_OBJECT (self->element, "new slicer: services 0x%x, flags 0x%x",
      options->services, flags);
  self->slicer =
      std_vbi_slicer_new (&self->in.layout, options->services, flags);
  std_vbi_slicer_set_threads (self->slicer, options->threads);

  withheld = std_vbi_slicer_get_withheld (self->slicer);
  if (withheld) {
    g_autofree char *names = std_vbi_services_to_string (withheld);

    warn_once (self, WARNING_WITHHELD,
        "The VBI source cannot tell the two fields apart (synchronous=false), "
        "so these services are withheld: %s.",
        names);
  }
}

static gboolean
options_equal (const GstStdVbiOptions *a, const GstStdVbiOptions *b)
{
  return a->services == b->services && a->recovery == b->recovery &&
      !a->live == !b->live && a->threads == b->threads;
}

/* Goes on with @slicer, which it takes, less the frames that it holds. */
static void
resume_slicer (GstStdVbiConverter *self, StdVbiSlicer *slicer)
{
  StdVbiFrame frame;

  GST_DEBUG_OBJECT (self->element, "same input, keeping the trained slicer");
  std_vbi_slicer_drain (slicer);
  while (std_vbi_slicer_pull (slicer, &frame))
    continue;
  self->slicer = slicer;
}

static void
configure_stats (GstStdVbiConverter *self, StdVbiServices decoded)
{
  if (!self->options.keep_stats)
    return;
  if (!self->stats)
    self->stats = gst_std_vbi_stats_new ();
  gst_std_vbi_stats_configure (self->stats, &self->in, decoded,
      decoded & gst_std_vbi_form_services (self->out.form));
}

gboolean
gst_std_vbi_converter_configure (GstStdVbiConverter *self,
    const GstStdVbiInfo *in, const GstStdVbiInfo *out,
    const GstStdVbiOptions *options, GError **error)
{
  const gboolean from_samples = gst_std_vbi_form_has_samples (in->form);
  const gboolean to_samples = gst_std_vbi_form_has_samples (out->form);
  const StdVbiLayout old_layout = self->in.layout;
  const GstStdVbiOptions old_options = self->options;
  g_autoptr (StdVbiSlicer) old_slicer = g_steal_pointer (&self->slicer);

  gst_queue_array_clear (self->entries);
  g_clear_pointer (&self->picture_lines, gst_std_picture_lines_free);
  g_clear_pointer (&self->renderer, std_vbi_renderer_free);
  self->in = *in;
  self->out = *out;
  if (!adopt_layout (&self->in, out, error) ||
      !adopt_layout (&self->out, in, error) ||
      !agree_on_system (&self->in, &self->out, error))
    return FALSE;
  if (in->form == GST_STD_VBI_FORM_PICTURE)
    self->in.layout.format = STD_VBI_FORMAT_GRAY8;

  self->options = *options;
  self->options.services &=
      gst_std_vbi_form_services (out->form) | GST_STD_VBI_REPORTED_SERVICES;
  if (from_samples && to_samples &&
      std_vbi_layout_equal (&self->in.layout, &self->out.layout)) {
    GST_DEBUG_OBJECT (self->element, "same layout, samples pass through");
    configure_stats (self, 0);
    return TRUE;
  }
  configure_stats (self, self->options.services);
  /* A live source may yet change its standard. */
  if (!options->live)
    warn_if_no_output (self);
  if (from_samples && old_slicer &&
      std_vbi_layout_equal (&old_layout, &self->in.layout) &&
      options_equal (&old_options, &self->options))
    resume_slicer (self, g_steal_pointer (&old_slicer));
  else if (from_samples)
    start_slicer (self);
  if (to_samples)
    self->renderer = std_vbi_renderer_new (&self->out.layout);
  if (in->form != GST_STD_VBI_FORM_VIDEO)
    return TRUE;
  self->picture_lines =
      gst_std_picture_lines_new (&in->video, self->options.services, error);
  return self->picture_lines != NULL;
}

static GstMemory *
draw (GstStdVbiConverter *self, const StdVbiLine *lines, gsize n_lines)
{
  GstMemory *memory = gst_allocator_alloc (
      NULL, std_vbi_layout_frame_size (&self->out.layout), NULL);
  GstMapInfo map;
  gsize left_out;

  gst_memory_map (memory, &map, GST_MAP_WRITE);
  left_out = std_vbi_renderer_render (self->renderer, lines, n_lines, map.data);
  gst_memory_unmap (memory, &map);
  if (left_out) {
    warn_once (self, WARNING_LEFT_OUT,
        "%" G_GSIZE_FORMAT " of a frame's %" G_GSIZE_FORMAT " VBI lines were "
        "left out: the layout lacks their line or cannot carry their service, "
        "or two asked for the same line.",
        left_out, n_lines);
  }
  return memory;
}

static gboolean
pads_captions (const GstStdVbiConverter *self)
{
  return self->out.form == GST_STD_VBI_FORM_608_RAW ||
      (self->out.form == GST_STD_VBI_FORM_608_S334 && self->options.to_file);
}

/* A frame of the output, or NULL if it has nothing to send. */
static GstMemory *
write_frame (GstStdVbiConverter *self, const StdVbiLine *lines, gsize n_lines)
{
  if (self->renderer)
    return draw (self, lines, n_lines);
  if (pads_captions (self)) {
    gst_std_vbi_lines_pad_captions (
        self->padded_lines, lines, n_lines, self->in.lines);
    lines = (gconstpointer) self->padded_lines->data;
    n_lines = self->padded_lines->len;
  }
  return gst_std_vbi_lines_write (lines, n_lines, self->out.form, &self->run);
}

static void
warn_if_empty (GstStdVbiConverter *self, guint64 min_frames)
{
  g_autofree char *text = NULL;

  if (self->warned & WARNING_NO_OUTPUT ||
      !gst_std_vbi_stats_is_empty (self->stats, min_frames))
    return;
  text = gst_std_vbi_stats_explain_empty (self->stats,
      self->slicer && std_vbi_slicer_get_n_worn (self->slicer) > 0,
      self->options.live);
  warn_once (self, WARNING_NO_OUTPUT, "%s", text);
}

static void
count_frame (GstStdVbiConverter *self, const guint8 *samples)
{
  if (!self->stats)
    return;
  if (self->options.live)
    warn_if_empty (
        self, gst_std_vbi_time_to_frames (self->in.lines, LIVE_EMPTY_TIMEOUT));
  gst_std_vbi_stats_add_frame (self->stats, samples);
}

static void
count_lines (GstStdVbiConverter *self, const StdVbiLine *lines, gsize n_lines)
{
  if (self->stats)
    gst_std_vbi_stats_add_lines (self->stats, lines, n_lines);
}

/* Gives the buffer of @entry its content. */
static void
finish (GstStdVbiConverter *self, const Entry *entry, const StdVbiLine *lines,
    gsize n_lines)
{
  GstMemory *memory;

  for (gsize i = 0; i < n_lines; i++) {
    GstStructure *change;

    if (!(lines[i].id & GST_STD_VBI_REPORTED_SERVICES))
      continue;
    change =
        gst_std_vbi_report_line (&self->report, &lines[i], entry->running_time);
    if (change) {
      g_queue_push_tail (&self->messages,
          gst_message_new_element (GST_OBJECT (self->element), change));
    }
  }

  memory = write_frame (self, lines, n_lines);
  if (memory)
    gst_buffer_append_memory (entry->buffer, memory);
}

static void
read_lines (GstStdVbiConverter *self, const Entry *entry, const GstMapInfo *map)
{
  g_autoptr (GError) error = NULL;
  StdVbiLine *lines;
  gsize kept = 0;

  if (!gst_std_vbi_lines_read (self->lines, self->in.form, self->in.lines,
          map->data, map->size, &error))
    warn_once (self, WARNING_DAMAGED, "%s", error->message);

  lines = (StdVbiLine *) self->lines->data;
  count_lines (self, lines, self->lines->len);
  for (guint i = 0; i < self->lines->len; i++) {
    if (lines[i].id & self->options.services)
      lines[kept++] = lines[i];
  }
  finish (self, entry, lines, kept);
}

/* Takes @buffer and returns it as a raw frame, or NULL. */
static GstBuffer *
take_samples (GstStdVbiConverter *self, GstBuffer *buffer, GError **error)
{
  const gsize size = gst_buffer_get_size (buffer);
  const gsize frame_size = std_vbi_layout_frame_size (&self->in.layout);

  if (self->in.form == GST_STD_VBI_FORM_PICTURE)
    buffer = gst_std_vbi_picture_to_raw (buffer, &self->in.layout);
  else if (size != frame_size)
    gst_clear_buffer (&buffer);

  if (!buffer) {
    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "A buffer has %" G_GSIZE_FORMAT " bytes, but a frame in this VBI "
        "layout has %" G_GSIZE_FORMAT ". A file needs vbiparse to cut it into "
        "frames.",
        size, frame_size);
  }
  return buffer;
}

static gboolean
push_video (GstStdVbiConverter *self, GstBuffer *video,
    GstClockTime running_time, GError **error)
{
  Entry entry = { .running_time = running_time };

  if (!gst_std_picture_lines_read (
          self->picture_lines, video, -1, self->lines, error))
    return FALSE;
  /* The other flags and the metas describe the picture. */
  entry.buffer = gst_buffer_new ();
  gst_buffer_copy_into (entry.buffer, video, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  GST_BUFFER_FLAG_SET (
      entry.buffer, GST_BUFFER_FLAGS (video) & GST_BUFFER_FLAG_DISCONT);
  count_frame (self, NULL);
  count_lines (self, (gconstpointer) self->lines->data, self->lines->len);
  finish (self, &entry, (gconstpointer) self->lines->data, self->lines->len);
  gst_queue_array_push_tail_struct (self->entries, &entry);
  return TRUE;
}

gboolean
gst_std_vbi_converter_push (GstStdVbiConverter *self, GstBuffer *buffer,
    GstClockTime running_time, GError **error)
{
  const gboolean has_samples = gst_std_vbi_form_has_samples (self->in.form);
  g_autoptr (GstBuffer) input =
      has_samples ? take_samples (self, buffer, error) : buffer;
  Entry entry = { .in_slicer = !!self->slicer, .running_time = running_time };
  GstMapInfo map;

  if (!input)
    return FALSE;
  if (self->picture_lines)
    return push_video (self, input, running_time, error);
  if (has_samples && !self->slicer) {
    count_frame (self, NULL);
    entry.buffer = g_steal_pointer (&input);
    gst_queue_array_push_tail_struct (self->entries, &entry);
    return TRUE;
  }
  if (!gst_buffer_map (input, &map, GST_MAP_READ)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "A VBI buffer is in memory that cannot be read.");
    return FALSE;
  }

  /* The input may be a driver's buffer, so it is never held back itself. */
  entry.buffer = gst_buffer_new ();
  gst_buffer_copy_into (entry.buffer, input,
      self->in.form == GST_STD_VBI_FORM_PICTURE
          ? GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS
          : GST_BUFFER_COPY_METADATA,
      0, -1);
  count_frame (self, self->slicer ? map.data : NULL);
  if (self->slicer)
    std_vbi_slicer_push (self->slicer, map.data);
  else
    read_lines (self, &entry, &map);
  gst_buffer_unmap (input, &map);
  gst_queue_array_push_tail_struct (self->entries, &entry);
  return TRUE;
}

void
gst_std_vbi_converter_push_gap (GstStdVbiConverter *self, GstEvent *event)
{
  Entry entry = { .gap = event };

  gst_queue_array_push_tail_struct (self->entries, &entry);
}

/* The next blank frame of the gap in @entry, or NULL once it is filled. */
static GstBuffer *
make_blank (GstStdVbiConverter *self, Entry *entry)
{
  const guint lines = self->in.lines;
  const GstClockTime period = gst_std_vbi_frames_to_time (lines, 1);
  const GstClockTime at = gst_std_vbi_frames_to_time (lines, entry->n_blanks);
  GstClockTime start, duration;
  GstBuffer *buffer;

  gst_event_parse_gap (entry->gap, &start, &duration);
  if (at + period / 2 >
      (GST_CLOCK_TIME_IS_VALID (duration) ? duration : period))
    return NULL;

  entry->n_blanks++;
  buffer = gst_buffer_new ();
  gst_buffer_append_memory (buffer, write_frame (self, NULL, 0));
  GST_BUFFER_PTS (buffer) = start + at;
  GST_BUFFER_DURATION (buffer) = period;
  return buffer;
}

/* Takes the next buffer, which may be empty, or the next gap. */
static gboolean
take_next (GstStdVbiConverter *self, GstBuffer **buffer, GstEvent **gap)
{
  Entry *entry;
  StdVbiFrame frame;

  while ((entry = gst_queue_array_peek_head_struct (self->entries)) &&
      entry->gap && (self->renderer || pads_captions (self))) {
    *buffer = make_blank (self, entry);
    if (*buffer)
      return TRUE;
    clear_entry (gst_queue_array_pop_head_struct (self->entries));
  }
  if (!entry)
    return FALSE;
  if (entry->in_slicer) {
    if (!std_vbi_slicer_pull (self->slicer, &frame))
      return FALSE;
    count_lines (self, frame.lines, frame.n_lines);
    finish (self, entry, frame.lines, frame.n_lines);
  }
  *buffer = entry->buffer;
  *gap = entry->gap;
  gst_queue_array_pop_head_struct (self->entries);
  return TRUE;
}

/* Replaces an empty @buffer with a GAP event, and gives any other the DISCONT
 * flag that is due and the form of a picture if that is the output. */
static void
prepare_output (GstStdVbiConverter *self, GstBuffer **buffer, GstEvent **gap)
{
  if (gst_buffer_n_memory (*buffer) == 0) {
    self->discont |= GST_BUFFER_IS_DISCONT (*buffer);
    if (GST_BUFFER_PTS_IS_VALID (*buffer)) {
      *gap = gst_event_new_gap (
          GST_BUFFER_PTS (*buffer), GST_BUFFER_DURATION (*buffer));
    }
    gst_clear_buffer (buffer);
    return;
  }
  if (self->discont) {
    *buffer = gst_buffer_make_writable (*buffer);
    GST_BUFFER_FLAG_SET (*buffer, GST_BUFFER_FLAG_DISCONT);
    self->discont = FALSE;
  }
  if (self->out.form == GST_STD_VBI_FORM_PICTURE)
    *buffer = gst_std_vbi_picture_from_raw (*buffer, &self->out.layout);
}

gboolean
gst_std_vbi_converter_pull (
    GstStdVbiConverter *self, GstBuffer **buffer, GstEvent **gap)
{
  *buffer = NULL;
  *gap = NULL;
  while (!*buffer && !*gap) {
    if (!take_next (self, buffer, gap))
      return FALSE;
    if (*buffer)
      prepare_output (self, buffer, gap);
  }
  return TRUE;
}

void
gst_std_vbi_converter_post_messages (GstStdVbiConverter *self)
{
  GstMessage *message;

  while ((message = g_queue_pop_head (&self->messages)))
    gst_element_post_message (self->element, message);
}

void
gst_std_vbi_converter_drain (GstStdVbiConverter *self)
{
  if (self->slicer)
    std_vbi_slicer_drain (self->slicer);
}

void
gst_std_vbi_converter_report (GstStdVbiConverter *self)
{
  if (!self->stats)
    return;
  warn_if_empty (self, 1);
  g_queue_push_tail (&self->messages,
      gst_message_new_element (GST_OBJECT (self->element),
          gst_std_vbi_stats_to_structure (self->stats)));
}

void
gst_std_vbi_converter_flush (GstStdVbiConverter *self)
{
  gst_queue_array_clear (self->entries);
  if (self->slicer)
    std_vbi_slicer_reset (self->slicer);
  self->run = (GstStdVbiUnitRun){ 0 };
  self->report = (GstStdVbiReport){ 0 };
  self->discont = FALSE;
}
