/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A libFuzzer target for vbiparse and vbidec: how a file is recognised and cut,
 * and every form that holds no samples. */
#include <gst/check/gstharness.h>

#include "input.h"
#include "vbi/gststdvbicaps.h"
#include "vbi/gststdvbielements.h"

/* Smaller chunks only slow the search down. */
#define MAX_CHUNKS 64

int LLVMFuzzerInitialize (int *argc, char ***argv);

/* A file goes through vbiparse, and the rest comes with caps. */
static const struct {
  const char *layout, *caps;
} inputs[N_FORMS] = {
  [FORM_RAW] = { "auto" },
  [FORM_SLICED] = { "sliced" },
  [FORM_T42] = { "t42" },
  [FORM_DATA_UNITS] = { .caps = GST_STD_VBI_TELETEXT_CAPS },
  [FORM_TRIPLETS] = { .caps = "closedcaption/x-cea-608,format=s334-1a" },
};

static const char *const outputs[] = {
  GST_STD_VBI_SLICED_CAPS,
  GST_STD_VBI_TELETEXT_CAPS,
  GST_STD_VBI_T42_CAPS,
  "application/x-t34",
  "application/x-t33",
  "closedcaption/x-cea-608,format=s334-1a",
  "closedcaption/x-cea-608,format=raw",
  GST_STD_VBI_PICTURE_CAPS,
};

int
LLVMFuzzerInitialize (int *argc, char ***argv)
{
  g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  gst_init (NULL, NULL);
  GST_ELEMENT_REGISTER (vbiparse, NULL);
  GST_ELEMENT_REGISTER (vbidec, NULL);
  return 0;
}

/* The nearest value that a property of the layout takes. */
static gint
in_range (guint32 value)
{
  return MAX ((gint32) value, -1);
}

static void
describe_file (GstElement *parser, const Header *header, Form form)
{
  const struct v4l2_vbi_format *format = &header->format;

  gst_util_set_object_arg (G_OBJECT (parser), "layout", inputs[form].layout);
  g_object_set (parser, "lines", in_range (header->lines), "packets-per-frame",
      (guint) header->packets_per_frame, NULL);
  if (form != FORM_RAW)
    return;

  if (format->sample_format == V4L2_PIX_FMT_Y16)
    gst_util_set_object_arg (G_OBJECT (parser), "format", "GRAY16_LE");
  /* clang-format off */
  g_object_set (parser,
      "sampling-rate", in_range (format->sampling_rate),
      "offset", in_range (format->offset),
      "samples-per-line", in_range (format->samples_per_line),
      "first-line-1", in_range (format->start[0]),
      "first-line-2", in_range (format->start[1]),
      "line-count-1", in_range (format->count[0]),
      "line-count-2", in_range (format->count[1]),
      "interlaced", (format->flags & V4L2_VBI_INTERLACED) != 0,
      "synchronous", (format->flags & V4L2_VBI_UNSYNC) == 0, NULL);
  /* clang-format on */
}

static GstHarness *
start (const Header *header, Form form)
{
  GstHarness *harness = gst_harness_new_parse (
      inputs[form].caps ? "vbidec" : "vbiparse ! vbidec");
  g_autoptr (GstElement) parser =
      gst_harness_find_element (harness, "vbiparse");
  GstSegment bytes;

  gst_harness_set_live (harness, FALSE);
  gst_harness_set_sink_caps_str (
      harness, outputs[header->output % G_N_ELEMENTS (outputs)]);
  if (!parser) {
    gst_harness_set_src_caps_str (harness, inputs[form].caps);
    return harness;
  }

  if (header->described % 2)
    describe_file (parser, header, form);
  gst_segment_init (&bytes, GST_FORMAT_BYTES);
  gst_harness_push_event (harness, gst_event_new_segment (&bytes));
  return harness;
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  GstFlowReturn flow = GST_FLOW_OK;
  GstHarness *harness;
  GstBuffer *frame;
  Header header;
  gsize chunk;

  if (!take_header (&header, &data, &size))
    return 0;

  harness = start (&header, header.form % N_FORMS);
  chunk = MAX (header.chunk_size, size / MAX_CHUNKS + 1);
  for (gsize at = 0; at < size && flow == GST_FLOW_OK; at += chunk) {
    flow = gst_harness_push (
        harness, gst_buffer_new_memdup (data + at, MIN (chunk, size - at)));
  }
  gst_harness_push_event (harness, gst_event_new_eos ());

  while ((frame = gst_harness_try_pull (harness))) {
    g_assert_cmpuint (gst_buffer_get_size (frame), >, 0);
    gst_buffer_unref (frame);
  }
  gst_harness_teardown (harness);
  return 0;
}
