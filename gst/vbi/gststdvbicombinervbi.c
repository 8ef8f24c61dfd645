/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbicombinervbi.h"

#include "shared/gststddebug.h"
#include "vbi/gststdvbiconverter.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->aggregator)

struct GstStdCombinerVbi {
  GstAggregator *aggregator;
  GstAggregatorPad *pad;

  GstStdVbiConverter *converter;
  gboolean usable, warned;
  guint system;
  /* The head of the pad, if it has been read. It stays there while it is of
   * use, since the base class waits for a pad that is empty. */
  GstBuffer *head;
  GstStdVbiPairing pairing;
};

void
gst_std_combiner_vbi_expect (GstStdCombinerVbi *self, gboolean expected)
{
  GST_STD_AGGREGATOR_CLASS->sink_event (self->aggregator, self->pad,
      expected ? gst_event_new_stream_start ("vbi") : gst_event_new_eos ());
}

static void
on_link_changed (GstPad *pad, GstPad *peer, gpointer self)
{
  gst_std_combiner_vbi_expect (self, gst_pad_is_linked (pad));
}

GstStdCombinerVbi *
gst_std_combiner_vbi_new (GstAggregator *aggregator, GstAggregatorPad *pad)
{
  GstStdCombinerVbi *self = g_new0 (GstStdCombinerVbi, 1);

  self->aggregator = aggregator;
  self->pad = pad;
  gst_std_vbi_pairing_init (&self->pairing);
  g_signal_connect (pad, "linked", G_CALLBACK (on_link_changed), self);
  g_signal_connect (pad, "unlinked", G_CALLBACK (on_link_changed), self);
  return self;
}

void
gst_std_combiner_vbi_free (GstStdCombinerVbi *self)
{
  g_free (self);
}

void
gst_std_combiner_vbi_start (GstStdCombinerVbi *self)
{
  self->converter = gst_std_vbi_converter_new (GST_ELEMENT (self->aggregator));
  self->usable = self->warned = FALSE;
  self->system = 0;
}

void
gst_std_combiner_vbi_flush (GstStdCombinerVbi *self)
{
  gst_clear_buffer (&self->head);
  gst_std_vbi_pairing_reset (&self->pairing);
  if (self->converter)
    gst_std_vbi_converter_flush (self->converter);
}

void
gst_std_combiner_vbi_stop (GstStdCombinerVbi *self)
{
  gst_std_combiner_vbi_flush (self);
  g_clear_pointer (&self->converter, gst_std_vbi_converter_free);
}

guint
gst_std_combiner_vbi_get_system (const GstStdCombinerVbi *self)
{
  return self->system;
}

static void
warn_once (GstStdCombinerVbi *self, const char *cause)
{
  if (!self->warned) {
    GST_ELEMENT_WARNING (self->aggregator, STREAM, FORMAT,
        ("%s The video goes on without this VBI data.", cause), (NULL));
  }
  self->warned = TRUE;
}

static void
set_caps (GstStdCombinerVbi *self, GstCaps *caps)
{
  static const GstStdVbiOptions options = {
    .services = GST_STD_COMBINER_SERVICES,
    .recovery = GST_STD_VBI_RECOVERY_OFF,
    .live = TRUE,
  };
  g_autoptr (GError) error = NULL;
  GstStdVbiInfo in;

  GST_DEBUG_OBJECT (self->pad, "caps %" GST_PTR_FORMAT, caps);
  self->usable = gst_std_vbi_info_from_caps (&in, caps, &error) &&
      gst_std_vbi_converter_configure (self->converter, &in,
          &(GstStdVbiInfo){ GST_STD_VBI_FORM_SLICED, in.lines }, &options,
          &error);
  if (!self->usable) {
    warn_once (self, error->message);
    return;
  }
  self->system = in.lines;
  gst_std_vbi_converter_post_messages (self->converter);
}

/* The lines of @buffer, or NULL if it has none. */
static GstBuffer *
slice (GstStdCombinerVbi *self, GstBuffer *buffer, GstClockTime time)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEvent) gap = NULL;
  GstBuffer *sliced = NULL;

  /* The base class turns a GAP event into an empty buffer. */
  if (!self->usable || gst_buffer_get_size (buffer) == 0)
    return NULL;
  if (gst_std_vbi_converter_push (
          self->converter, gst_buffer_ref (buffer), time, &error))
    gst_std_vbi_converter_pull (self->converter, &sliced, &gap);
  else
    warn_once (self, error->message);
  gst_std_vbi_converter_post_messages (self->converter);
  return sliced;
}

static void
release_head (GstStdCombinerVbi *self)
{
  g_autoptr (GstBuffer) read = g_steal_pointer (&self->head);
  g_autoptr (GstBuffer) head = gst_aggregator_pad_peek_buffer (self->pad);

  /* A flush may have taken it away. */
  if (read && head == read)
    gst_aggregator_pad_drop_buffer (self->pad);
}

gboolean
gst_std_combiner_vbi_read (GstStdCombinerVbi *self, GstClockTimeDiff period)
{
  GstClockTimeDiff start, end = GST_CLOCK_STIME_NONE;
  GstBuffer *buffer;

  release_head (self);
  buffer = self->head = gst_aggregator_pad_peek_buffer (self->pad);
  if (!buffer)
    return FALSE;

  start =
      gst_std_aggregator_pad_running_time (self->pad, GST_BUFFER_PTS (buffer));
  if (!GST_CLOCK_STIME_IS_VALID (start)) {
    warn_once (self,
        "The VBI input has no timestamps. A file needs vbiparse to give it "
        "some.");
    return TRUE;
  }
  if (GST_BUFFER_DURATION_IS_VALID (buffer))
    end = gst_std_aggregator_pad_running_time (
        self->pad, GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer));
  gst_std_vbi_pairing_add (&self->pairing, slice (self, buffer, MAX (start, 0)),
      start, MAX (start, end) - period);
  return TRUE;
}

gboolean
gst_std_combiner_vbi_has (GstStdCombinerVbi *self, const GstStdVbiPlace *place)
{
  return gst_std_vbi_pairing_advance (&self->pairing, place);
}

gboolean
gst_std_combiner_vbi_catch_up (
    GstStdCombinerVbi *self, const GstStdVbiPlace *place)
{
  while (!gst_std_combiner_vbi_has (self, place)) {
    if (!gst_std_combiner_vbi_read (self, place->period))
      return gst_aggregator_pad_is_eos (self->pad);
  }
  return TRUE;
}

void
gst_std_combiner_vbi_take (
    GstStdCombinerVbi *self, const GstStdVbiPlace *place, GArray *lines)
{
  g_autoptr (GstBuffer) sliced =
      gst_std_vbi_pairing_take (&self->pairing, place);

  g_array_set_size (
      lines, sliced ? gst_buffer_get_size (sliced) / sizeof (StdVbiLine) : 0);
  if (sliced)
    gst_buffer_extract (
        sliced, 0, lines->data, lines->len * sizeof (StdVbiLine));
  if (gst_std_vbi_pairing_is_empty (&self->pairing))
    release_head (self);
}

gboolean
gst_std_combiner_vbi_event (GstStdCombinerVbi *self, GstEvent *event)
{
  GstCaps *caps;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_SEGMENT:
      gst_std_combiner_vbi_expect (self, TRUE);
      G_GNUC_FALLTHROUGH;
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
    case GST_EVENT_STREAM_START:
    case GST_EVENT_GAP:
    case GST_EVENT_EOS:
      return GST_STD_AGGREGATOR_CLASS->sink_event (
          self->aggregator, self->pad, event);
    case GST_EVENT_SEGMENT_DONE:
      gst_std_combiner_vbi_expect (self, FALSE);
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      set_caps (self, caps);
      break;
    default:
      break;
  }
  gst_event_unref (event);
  return TRUE;
}
