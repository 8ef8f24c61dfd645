/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdvbiwriter.h"

#include <string.h>

#include "common/device/vbi-format.h"
#include "common/playout/choice.h"
#include "common/vbi/payload.h"
#include "shared/gststddebug.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

#define ROLE STD_ROLE_VBI_OUTPUT

struct GstStdVbiWriter {
  GstElement *element;
  GstStdBinding *binding;
  GstStdMessageQueue *messages;
  gint wss; /* atomic */

  GstStdVbiStream stream;
  StdVbiServices seen;
  gboolean needs_raw; /* some line has no place in the sliced interface */
  gboolean warned_of_loss, warned_of_wss;
  StdVbiFeed feed;
  GArray *in, *out; /* of StdVbiLine */

  /* As the device is set. */
  guint lines;
  gboolean has_raw;
  StdVbiServices unrequested; /* but the sliced interface has them */
  struct v4l2_sliced_vbi_format sliced;
  StdVbiLayout layout;
  StdVbiRenderer *renderer; /* NULL with the sliced interface */
};

void
gst_std_vbi_writer_set_stream (
    GstStdVbiWriter *self, const GstStdVbiStream *stream)
{
  self->stream = *stream;
  self->seen = 0;
  self->needs_raw = self->warned_of_loss = self->warned_of_wss = FALSE;
  gst_std_vbi_writer_flush (self);
}

void
gst_std_vbi_writer_set_wss (GstStdVbiWriter *self, gint aspect)
{
  g_atomic_int_set (&self->wss, aspect);
}

gint
gst_std_vbi_writer_get_wss (GstStdVbiWriter *self)
{
  return g_atomic_int_get (&self->wss);
}

void
gst_std_vbi_writer_flush (GstStdVbiWriter *self)
{
  self->feed = (StdVbiFeed){ 0 };
}

const StdVbiLayout *
gst_std_vbi_writer_get_layout (const GstStdVbiWriter *self)
{
  return &self->layout;
}

/* The line for the "wss" property, with id 0 if there is to be none. */
static StdVbiLine
wss_line (GstStdVbiWriter *self)
{
  const gint aspect = gst_std_vbi_writer_get_wss (self);
  StdVbiLine line = { 0 };

  if (aspect >= 0 && self->lines == 625) {
    line.id = STD_VBI_WSS;
    line.line = std_vbi_service_find (STD_VBI_WSS, 625)->usual_line;
    std_vbi_wss_encode (&(const StdVbiWss){ .aspect = aspect }, line.data);
  }
  return line;
}

static gboolean
choose_standard (GstStdVbiWriter *self, GError **error)
{
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);
  const StdStreamShape shape = { .lines = self->stream.lines };
  const StdStandard *standard =
      std_choose_standard (tuning.offered, &tuning.standard, &shape);

  /* A standard that does not fit is reported with the first frame, by when the
   * video may have changed it. */
  return !standard || !gst_std_binding_chooses (self->binding) ||
      gst_std_binding_set_standard (self->binding, standard, error);
}

static gboolean
set_raw (GstStdVbiWriter *self, const StdNode *node, GError **error)
{
  if (!std_vbi_raw_layout (
          node, ROLE, STD_VBI_FORMAT_GET, self->lines, &self->layout, error) ||
      !std_vbi_raw_layout (
          node, ROLE, STD_VBI_FORMAT_SET, self->lines, &self->layout, error))
    return FALSE;
  self->renderer = std_vbi_renderer_new (&self->layout);
  return TRUE;
}

/* VPS is asked for only once it has been seen, as it takes a line from
 * Teletext. */
static gboolean
set_sliced (GstStdVbiWriter *self, const StdNode *node, StdVbiServices carried,
    StdVbiServices needed, GError **error)
{
  StdVbiServices asked = carried & (self->stream.possible | STD_VBI_WSS);

  if (asked & STD_VBI_TELETEXT_B && !(needed & STD_VBI_VPS))
    asked &= ~STD_VBI_VPS;
  if (!asked)
    asked = carried;
  self->unrequested = carried & ~asked;
  self->sliced = (struct v4l2_sliced_vbi_format){ .service_set = asked };
  return std_vbi_sliced_format (
      node, ROLE, STD_VBI_FORMAT_SET, &self->sliced, error);
}

static gboolean
refuse_services (GstStdVbiWriter *self, const StdNode *node,
    StdVbiServices needed, StdVbiServices carried, GError **error)
{
  g_autofree char *wanted = std_vbi_services_to_string (needed);
  g_autofree char *offered = std_vbi_services_to_string (carried);

  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "%s (%s) cannot send %s in a %u-line signal. It takes no raw VBI, and "
      "its services there are: %s.",
      node->path, node->identity.card, needed ? wanted : "VBI", self->lines,
      carried ? offered : "none");
  return FALSE;
}

static gboolean
passes_through (GstStdVbiWriter *self, const StdVbiLayout *layout)
{
  return !wss_line (self).id && self->stream.whole &&
      (self->stream.is_picture ||
          std_vbi_layout_equal (layout, &self->stream.layout));
}

static gboolean
set_interface (GstStdVbiWriter *self, const StdNode *node, GError **error)
{
  const StdVbiServices system = std_vbi_services_for_lines (self->lines);
  const StdVbiServices carried = std_vbi_sliced_services (node, ROLE) & system;
  const StdVbiServices certain =
      (self->stream.certain | wss_line (self).id) & system;
  const StdVbiServices needed = certain | (self->seen & system);
  StdVbiLayout layout;

  g_clear_pointer (&self->renderer, std_vbi_renderer_free);
  self->has_raw = std_vbi_has_raw (node, ROLE);
  if (self->has_raw &&
      (self->needs_raw || self->stream.is_picture || !carried ||
          needed & ~carried ||
          (std_vbi_raw_layout (
               node, ROLE, STD_VBI_FORMAT_GET, self->lines, &layout, NULL) &&
              passes_through (self, &layout))))
    return set_raw (self, node, error);
  if (self->stream.is_picture) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s (%s) takes no raw VBI, so a picture of samples has no layout "
        "there. Put vbienc before the sink to give it one.",
        node->path, node->identity.card);
    return FALSE;
  }
  if (!carried || (certain && !(certain & carried)))
    return refuse_services (self, node, certain, carried, error);
  return set_sliced (self, node, carried, needed, error);
}

static gboolean
set_format (gpointer user_data, StdNode *node,
    const guint32 strides[STD_MAX_PLANES], GstStdOutputFormat *format,
    GError **error)
{
  GstStdVbiWriter *self = user_data;

  if (!choose_standard (self, error))
    return FALSE;

  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);
  const StdFraction rate = tuning.standard.rate;

  self->lines = tuning.standard.lines;
  if (self->lines != 525 && self->lines != 625) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s (%s) is not set to a standard of 525 or 625 lines. Set \"norm\".",
        node->path, node->identity.card);
    return FALSE;
  }
  if (!set_interface (self, node, error))
    return FALSE;

  GST_INFO_OBJECT (self->element,
      "Sending %u-line VBI through the %s interface", self->lines,
      self->renderer ? "raw" : "sliced");

  const GstStdLayout layout = gst_std_layout_plain (self->renderer
          ? std_vbi_layout_frame_size (&self->layout)
          : self->sliced.io_size);

  *format = (GstStdOutputFormat){
    .type = std_vbi_buffer_type (ROLE, !self->renderer),
    .field = V4L2_FIELD_NONE,
    .cadence = { rate.n, rate.d, TRUE },
    .shape = layout.shape,
    .layout = layout,
  };
  return TRUE;
}

/* Into self->in. */
static void
read_lines (GstStdVbiWriter *self, const GstStdOutputFrame *frame)
{
  const gsize size =
      frame->buffers[0] ? gst_buffer_get_size (frame->buffers[0]) : 0;

  g_array_set_size (self->in, size / sizeof (StdVbiLine));
  if (self->in->len > 0)
    gst_buffer_extract (frame->buffers[0], 0, self->in->data,
        self->in->len * sizeof (StdVbiLine));
}

static gboolean
can_send (gpointer user_data, const GstStdOutputFrame *frame)
{
  GstStdVbiWriter *self = user_data;
  const StdVbiServices system = std_vbi_services_for_lines (self->lines);
  const StdVbiLine wss = wss_line (self);
  gboolean fits = TRUE;

  if (self->renderer)
    return TRUE;
  read_lines (self, frame);
  g_array_append_val (self->in, wss);

  for (guint i = 0; i < self->in->len; i++) {
    StdVbiLine line = g_array_index (self->in, StdVbiLine, i);
    const guint32 id = line.id & system;

    if (!id || std_vbi_lines_place (&line, 1, &self->sliced) == 1)
      continue;
    if (id & self->unrequested & ~self->seen)
      fits = FALSE;
    else if (self->has_raw && !(id & self->unrequested))
      self->needs_raw = TRUE;
    if (!(self->seen & id))
      GST_INFO_OBJECT (self->element,
          "The sliced format has no place for service 0x%x on line %u of field "
          "%u",
          id, line.line, line.field);
    self->seen |= id;
  }
  return fits && !self->needs_raw;
}

static void
skip_frame (gpointer user_data, const GstStdOutputFrame *frame)
{
  GstStdVbiWriter *self = user_data;

  /* Samples that pass through have no room for another frame's captions. */
  if (self->renderer && frame->buffers[1] &&
      passes_through (self, &self->layout))
    return;
  read_lines (self, frame);
  std_vbi_feed_skip (&self->feed, (StdVbiLine *) self->in->data, self->in->len);
}

static void
warn_once (GstStdVbiWriter *self, gboolean *warned, const char *text)
{
  g_autofree char *device = gst_std_binding_describe (self->binding);

  if (!*warned)
    gst_std_message_queue_warning (
        self->messages, self->element, "%s %s", device, text);
  *warned = TRUE;
}

/* Returns how many lines were left out. */
static gsize
write_lines (GstStdVbiWriter *self, const GstStdOutputFrame *frame,
    const GstMapInfo *map)
{
  const StdVbiLine wss = wss_line (self);
  StdVbiLine *lines;
  gsize n_lines, n_sent;

  read_lines (self, frame);
  g_array_set_size (self->out, self->in->len + STD_VBI_FEED_EXTRA_LINES);
  lines = (StdVbiLine *) self->out->data;
  n_lines = std_vbi_feed_compose (&self->feed, (StdVbiLine *) self->in->data,
      self->in->len, frame->kind == STD_FRAME_FILLER, wss.id ? &wss : NULL,
      self->lines, lines);
  if (self->renderer)
    return std_vbi_renderer_render (self->renderer, lines, n_lines, map->data);

  /* Some drivers read the whole buffer, whatever it is said to hold. */
  n_sent = std_vbi_lines_place (lines, n_lines, &self->sliced);
  n_sent = MIN (n_sent, map->size / sizeof *lines);
  memset (map->data, 0, map->size);
  memcpy (map->data, lines, n_sent * sizeof *lines);
  return n_lines - n_sent;
}

static gboolean
write_frame (gpointer user_data, const GstStdOutputFrame *frame, guint part,
    GstBuffer *target, GError **error)
{
  GstStdVbiWriter *self = user_data;
  GstMapInfo map;

  if (frame->buffers[0] && self->stream.certain != STD_VBI_CAPTIONS &&
      !self->stream.is_picture && self->stream.lines != self->lines) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "VBI data of a %u-line system cannot go into a %u-line signal. Give "
        "video and VBI one norm.",
        self->stream.lines, self->lines);
    return FALSE;
  }
  if (!gst_buffer_map (target, &map, GST_MAP_WRITE)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DRIVER,
        "The driver's buffers cannot be mapped. Set io-mode to auto.");
    return FALSE;
  }

  if (self->renderer && frame->buffers[1] &&
      passes_through (self, &self->layout))
    gst_buffer_extract (frame->buffers[1], 0, map.data, map.size);
  else if (write_lines (self, frame, &map) > 0)
    warn_once (self, &self->warned_of_loss,
        "cannot send some of the VBI lines, which are left out: it lacks their "
        "service or their line. Choose what to send with \"services\".");
  gst_buffer_unmap (target, &map);

  if (gst_std_vbi_writer_get_wss (self) >= 0 && self->lines != 625)
    warn_once (self, &self->warned_of_wss,
        "sends a 525-line signal, which has no WSS, so \"wss\" does nothing.");
  return TRUE;
}

GstStdVbiWriter *
gst_std_vbi_writer_new (GstStdBaseSink *sink)
{
  static const GstStdOutputFuncs funcs = { set_format, write_frame, can_send,
    skip_frame };
  GstStdVbiWriter *self = g_new (GstStdVbiWriter, 1);
  GstStdOutputDevice *device =
      gst_std_base_sink_setup (sink, ROLE, &funcs, self);

  *self = (GstStdVbiWriter){ GST_ELEMENT (sink),
    gst_std_output_device_get_binding (device),
    gst_std_output_device_get_messages (device), .wss = -1,
    .in = g_array_new (FALSE, FALSE, sizeof (StdVbiLine)),
    .out = g_array_new (FALSE, FALSE, sizeof (StdVbiLine)) };
  return self;
}

void
gst_std_vbi_writer_free (GstStdVbiWriter *self)
{
  g_clear_pointer (&self->renderer, std_vbi_renderer_free);
  g_array_unref (self->in);
  g_array_unref (self->out);
  g_free (self);
}
