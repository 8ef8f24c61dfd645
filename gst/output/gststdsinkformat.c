/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdsinkformat.h"

#include "common/device/crop.h"
#include "common/playout/choice.h"
#include "device/gststdcolorimetry.h"
#include "device/gststdprobe.h"

#define ROLE STD_ROLE_VIDEO_OUTPUT

static void
set_pixel_aspect (GstCaps *caps, const GstStdVideoSinkSettings *settings)
{
  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    GstStructure *structure = gst_caps_get_structure (caps, i);

    if (!settings->force_aspect)
      gst_structure_remove_field (structure, "pixel-aspect-ratio");
    else if (settings->pixel_aspect.n &&
        gst_structure_has_field (structure, "width"))
      gst_structure_set (structure, "pixel-aspect-ratio", GST_TYPE_FRACTION,
          settings->pixel_aspect.n, settings->pixel_aspect.d, NULL);
  }
}

/* Any scan can be shown, and the pixel aspect is for the viewer to set. */
static GstCaps *
allow_any_scan_and_aspect (GstCaps *caps)
{
  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    GstStructure *structure = gst_caps_get_structure (caps, i);

    gst_structure_remove_fields (
        structure, "pixel-aspect-ratio", "field-order", NULL);
    if (g_strcmp0 (gst_structure_get_string (structure, "interlace-mode"),
            "alternate") != 0)
      gst_structure_remove_field (structure, "interlace-mode");
  }
  return caps;
}

/* A driver lists its sizes only for its current standard. If it scales in that
 * one, it is taken to scale in the other analog standards too. */
static void
append_scaled (
    GstCaps *caps, const GstCaps *scaled, const StdStandard *standard)
{
  for (guint i = 0; i < gst_caps_get_size (scaled); i++) {
    const GstStructure *known = gst_caps_get_structure (scaled, i);
    GstStructure *structure;

    if (!gst_structure_has_field_typed (known, "height", GST_TYPE_INT_RANGE))
      continue;
    structure = gst_structure_copy (known);
    gst_structure_set (structure, "framerate", GST_TYPE_FRACTION,
        standard->rate.n, standard->rate.d, NULL);
    gst_caps_append_structure_full (caps, structure,
        gst_caps_features_copy (gst_caps_get_features (scaled, i)));
  }
}

GstCaps *
gst_std_sink_format_probe_caps (GstStdBinding *binding, const StdNode *node,
    const GPtrArray *pixels, const GstStdVideoSinkSettings *settings)
{
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  const gboolean chooses = gst_std_binding_chooses (binding);
  guint position = 0;
  g_autoptr (GstCaps) scaled = allow_any_scan_and_aspect (
      gst_std_probe_scaled (node, ROLE, pixels, &tuning.standard));
  GstCaps *caps = gst_caps_new_empty ();
  GstCaps *others = gst_caps_new_empty ();

  for (const StdStandard *standard = &tuning.standard; standard;
       standard = chooses ? std_tuning_next_other (&tuning, &position) : NULL) {
    gst_caps_append (caps,
        gst_std_probe_native (node, ROLE, pixels, standard,
            standard->interlaced ? settings->field_order : STD_SCAN_UNKNOWN));
    if (standard != &tuning.standard && standard->kind == STD_SIGNAL_ANALOG)
      append_scaled (others, scaled, standard);
  }

  GstCaps *loose = allow_any_scan_and_aspect (gst_caps_copy (caps));

  set_pixel_aspect (caps, settings);
  gst_caps_append (caps, loose);
  gst_caps_append (caps, g_steal_pointer (&scaled));
  gst_caps_append (caps, others);
  return caps;
}

/* What fixed caps say about the stream. */
typedef struct {
  StdStreamShape shape;
  StdScan scan; /* STD_SCAN_UNKNOWN for fields in no stated order */
  gboolean fields; /* a buffer for each */
  GstVideoColorimetry colorimetry;
  gint stride;
} Stream;

static Stream
read_stream (const GstCaps *caps)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  const char *mode = gst_structure_get_string (structure, "interlace-mode");
  const char *order = gst_structure_get_string (structure, "field-order");
  Stream stream = { .scan = STD_SCAN_PROGRESSIVE };
  gint width = 0, height = 0;
  GstVideoInfo info;

  gst_structure_get_fraction (
      structure, "framerate", &stream.shape.rate.n, &stream.shape.rate.d);
  gst_structure_get_int (structure, "width", &width);
  gst_structure_get_int (structure, "height", &height);
  stream.shape.width = MAX (width, 0);
  stream.shape.height = MAX (height, 0);
  stream.shape.interlaced = mode && !g_str_equal (mode, "progressive");
  stream.fields = g_strcmp0 (mode, "alternate") == 0;

  if (stream.shape.interlaced) {
    stream.scan = STD_SCAN_UNKNOWN;
    if (g_strcmp0 (order, "top-field-first") == 0)
      stream.scan = STD_SCAN_TOP_FIRST;
    else if (g_strcmp0 (order, "bottom-field-first") == 0)
      stream.scan = STD_SCAN_BOTTOM_FIRST;
  }
  if (gst_structure_has_name (structure, "video/x-raw") &&
      gst_video_info_from_caps (&info, caps)) {
    stream.colorimetry = info.colorimetry;
    stream.stride = info.stride[0];
  }
  return stream;
}

static gboolean
choose_standard (GstStdBinding *binding, const StdNode *node,
    const StdStreamShape *shape, GError **error)
{
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  g_autoptr (GArray) none = g_array_new (FALSE, FALSE, sizeof (StdStandard));
  const gboolean chooses = gst_std_binding_chooses (binding);
  g_autofree char *names = NULL;
  const StdStandard *standard;

  if (tuning.offered->len == 0 && tuning.standard.kind == STD_SIGNAL_FREE)
    return TRUE;
  standard = std_choose_standard (
      chooses ? tuning.offered : none, &tuning.standard, shape);
  if (standard)
    return gst_std_binding_set_standard (binding, standard, error);

  names = std_standard_names (tuning.offered);
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "\"%s\" of %s (%s) cannot play %d/%d frames a second%s%s. Its standards "
      "are: %s. Convert the stream with videorate.",
      tuning.port.name, node->path, node->identity.card, shape->rate.n,
      shape->rate.d, chooses ? "" : " in ", chooses ? "" : tuning.standard.name,
      names);
  return FALSE;
}

static StdFormat
with_field (const StdFormat *frames, enum v4l2_field field)
{
  StdFormat format = *frames;

  format.field = field;
  if (field == V4L2_FIELD_ALTERNATE)
    format.height /= 2;
  return format;
}

/* The first of @choices that the driver takes, or else the one that it makes of
 * the first. */
static enum v4l2_field
find_field (const StdNode *node, const StdFormat *frames,
    const enum v4l2_field *choices)
{
  enum v4l2_field fallback = V4L2_FIELD_ANY;

  for (guint i = 0; choices[i] != V4L2_FIELD_ANY; i++) {
    StdFormat format = with_field (frames, choices[i]);

    if (!std_format_try (node, ROLE, &format, NULL))
      continue;
    /* NONE keeps the order too, and later choices may need a copy. */
    if (format.field == choices[i] ||
        (i == 0 && format.field == V4L2_FIELD_NONE))
      return format.field;
    if (i == 0)
      fallback = format.field;
  }
  return fallback;
}

/* Unless told otherwise, asks for the stride that GStreamer would use. */
static void
request_strides (const StdNode *node, const Stream *stream,
    const guint32 strides[STD_MAX_PLANES], StdFormat *format)
{
  StdFormat tried = *format;

  std_format_try (node, ROLE, &tried, NULL);
  format->shape.n_planes = MAX (tried.shape.n_planes, 1);
  for (guint i = 0; i < format->shape.n_planes; i++)
    format->strides[i] = strides[i];
  if (format->strides[0] == 0)
    format->strides[0] = stream->stride;
}

/* The rectangles depend on the format, but a driver may also change the format
 * to reach a rectangle, so the format is set before and after. */
static gboolean
set_format_and_selection (const StdNode *node,
    const GstStdVideoSinkSettings *settings, StdFormat *format,
    gboolean *selection_refused, GError **error)
{
  StdFormat first = *format;

  if (!std_format_set (node, ROLE, &first, error))
    return FALSE;
  *selection_refused = !gst_std_sink_format_set_selection (node, settings);
  return std_format_set (node, ROLE, format, error);
}

static StdCadence
find_cadence (const StdStandard *standard, const Stream *stream,
    const GstStdPicture *picture, StdScan order)
{
  const gboolean steady = standard->kind != STD_SIGNAL_FREE &&
      picture->pixel->coding != GST_STD_CODING_STREAM;
  const StdFraction rate = steady ? standard->rate : stream->shape.rate;
  StdCadence cadence = { rate.n, rate.d, steady, V4L2_FIELD_ANY };

  if (picture->format.field == V4L2_FIELD_ALTERNATE)
    cadence.first_field =
        order == STD_SCAN_BOTTOM_FIRST ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP;
  return cadence;
}

gboolean
gst_std_sink_format_set (GstStdBinding *binding, const StdNode *node,
    const GstStdVideoSinkSettings *settings, const GstCaps *caps,
    const GstStdPixelFormat *pixel, const guint32 strides[STD_MAX_PLANES],
    GstStdPicture *picture, GstStdOutputFormat *format,
    GstStdFormatWarnings *warnings, GError **error)
{
  const Stream stream = read_stream (caps);
  enum v4l2_field choices[STD_MAX_FIELD_CHOICES] = {
    stream.fields ? V4L2_FIELD_ALTERNATE : settings->field
  };

  if (!choose_standard (binding, node, &stream.shape, error))
    return FALSE;

  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  const StdStandard *standard = &tuning.standard;
  /* How the output shows V4L2_FIELD_INTERLACED. */
  const StdScan wire =
      std_scan_of (&(const StdFormat){ .height = standard->height }, standard,
          settings->field_order);
  StdScan order = stream.scan;
  StdFormat wanted = { .fourcc = pixel->fourcc,
    .width = stream.shape.width ? stream.shape.width : standard->width,
    .height = stream.shape.height ? stream.shape.height : standard->height };

  if (order == STD_SCAN_UNKNOWN && wire == STD_SCAN_PROGRESSIVE)
    order = STD_SCAN_TOP_FIRST;
  else if (order == STD_SCAN_UNKNOWN || order == STD_SCAN_PROGRESSIVE)
    order = wire;
  gst_std_colorimetry_to_format (&stream.colorimetry, &wanted);
  if (choices[0] == V4L2_FIELD_ANY) {
    std_choose_fields (order, wire, choices);
    choices[0] = find_field (node, &wanted, choices);
  }
  wanted = with_field (&wanted, choices[0]);
  request_strides (node, &stream, strides, &wanted);
  if (!set_format_and_selection (
          node, settings, &wanted, &warnings->selection_refused, error) ||
      !gst_std_picture_init (picture, node, pixel, &wanted, caps, error))
    return FALSE;
  if (standard->kind == STD_SIGNAL_FREE)
    std_format_set_rate (node, ROLE, stream.shape.rate);

  warnings->wrong_field_order = standard->interlaced && order != wire &&
      (wanted.field == V4L2_FIELD_INTERLACED ||
          wanted.field == V4L2_FIELD_NONE);
  *format = (GstStdOutputFormat){ .type = std_format_buffer_type (node, ROLE),
    .field = wanted.field,
    .cadence = find_cadence (standard, &stream, picture, order),
    .shape = wanted.shape,
    .layout = picture->layout,
    .direct = picture->weave == GST_STD_WEAVE_NONE,
    .usual_strides = picture->usual_strides,
    .variable_size = gst_std_pixel_format_is_coded (pixel) };
  return TRUE;
}

gboolean
gst_std_sink_format_set_selection (
    const StdNode *node, const GstStdVideoSinkSettings *settings)
{
  const gboolean cropped =
      std_selection_place (node, ROLE, V4L2_SEL_TGT_CROP, &settings->crop);

  return std_selection_place (
             node, ROLE, V4L2_SEL_TGT_COMPOSE, &settings->overlay) &&
      cropped;
}
