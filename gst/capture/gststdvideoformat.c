/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdvideoformat.h"

#include <math.h>
#include <string.h>

#include "device/gststdprobe.h"

#define ROLE STD_ROLE_VIDEO_CAPTURE
/* 768x576 and 640x480 are called square, though they are 2% off. */
#define ASPECT_TOLERANCE 0.03
#define FASTEST_USEFUL_RATE 120

typedef struct {
  const StdNode *node;
  const StdStandard *standard;
  const GstStdVideoSrcSettings *wishes;
  GstCaps *peer;
  StdCrop crop;
  StdStandard shaped; /* the standard as it is after cropping */
} Context;

static gboolean
has_margins (const StdMargins *margins)
{
  return margins->top || margins->left || margins->bottom || margins->right;
}

static gboolean
context_init (Context *self, const StdNode *node, const StdStandard *standard,
    const GstStdVideoSrcSettings *wishes, GError **error)
{
  *self = (Context){ node, standard, wishes, .shaped = *standard };
  /* On a webcam the rectangle belongs to the sensor, whatever the size. */
  if (standard->kind != STD_SIGNAL_FREE || has_margins (&wishes->margins))
    std_crop_read (node, ROLE, standard, &self->crop);
  if (!std_crop_narrow (&self->crop, &wishes->margins, error))
    return FALSE;

  if (standard->kind == STD_SIGNAL_FREE) {
    self->shaped.width = self->crop.used.width;
    self->shaped.height = self->crop.used.height;
    return TRUE;
  }
  std_crop_native_size (
      &self->crop, standard, &self->shaped.width, &self->shaped.height);
  if (standard->interlaced &&
      (wishes->field == V4L2_FIELD_TOP || wishes->field == V4L2_FIELD_BOTTOM)) {
    self->shaped.height = MAX (self->shaped.height / 2, 1);
    self->shaped.interlaced = FALSE;
  }
  self->shaped.pixel_aspect = wishes->pixel_aspect.n
      ? wishes->pixel_aspect
      : std_crop_pixel_aspect (
            &self->crop, self->shaped.width, self->shaped.height);
  return TRUE;
}

static GstCaps *
make_offer (const Context *self, const GPtrArray *pixels, gboolean native)
{
  const StdFormat asked = { .height = self->shaped.height,
    .field = self->wishes->field };

  if (native)
    return gst_std_probe_native (self->node, ROLE, pixels, &self->shaped,
        std_scan_of (&asked, &self->shaped, self->wishes->field_order));
  return gst_std_probe_scaled (self->node, ROLE, pixels, self->standard);
}

GstCaps *
gst_std_video_format_probe_caps (const StdNode *node,
    const StdStandard *standard, const GstStdVideoSrcSettings *wishes,
    gboolean native)
{
  g_autoptr (GPtrArray) pixels = gst_std_pixel_formats_of (node, ROLE);
  Context context;

  /* Impossible margins are reported when the format is chosen. */
  context_init (&context, node, standard, wishes, NULL);
  return make_offer (&context, pixels, native);
}

static gboolean
allows (const GstStructure *structure, const char *field, const char *text)
{
  const GValue *allowed = gst_structure_get_value (structure, field);
  g_auto (GValue) value = G_VALUE_INIT;

  g_value_set_static_string (g_value_init (&value, G_TYPE_STRING), text);
  return !allowed || gst_value_intersect (NULL, allowed, &value);
}

static guint
nearest (GstStructure *structure, const char *field, guint target)
{
  gint value = (gint) target;

  if (gst_structure_has_field (structure, field))
    gst_structure_fixate_field_nearest_int (structure, field, value);
  gst_structure_get_int (structure, field, &value);
  return value;
}

static enum v4l2_field
pick_field (const Context *self, const GstStructure *candidate, guint height,
    gboolean fields)
{
  const StdStandard *standard = self->standard;
  const gboolean woven = allows (candidate, "interlace-mode", "interleaved");
  const gboolean single = allows (candidate, "interlace-mode", "progressive");

  if (fields)
    return V4L2_FIELD_ALTERNATE;
  if (self->wishes->field != V4L2_FIELD_ANY)
    return self->wishes->field;
  if (!standard->interlaced)
    return single ? V4L2_FIELD_ANY : V4L2_FIELD_INTERLACED;
  if (self->wishes->field_order != STD_SCAN_UNKNOWN &&
      height > self->shaped.height / 2)
    return V4L2_FIELD_INTERLACED;
  if (single && (!woven || height <= self->shaped.height / 2))
    return V4L2_FIELD_TOP;
  if (allows (candidate, "field-order",
          standard->bottom_first ? "bottom-field-first" : "top-field-first"))
    return V4L2_FIELD_INTERLACED;
  return standard->bottom_first ? V4L2_FIELD_INTERLACED_TB
                                : V4L2_FIELD_INTERLACED_BT;
}

/* Settles what @candidate leaves open, as near to the native picture as it
 * allows. */
static void
fixate (
    const Context *self, const GstStructure *open, GstStdVideoFormat *choice)
{
  g_autoptr (GstStructure) candidate = gst_structure_copy (open);
  StdFormat *format = &choice->format;
  guint width = self->shaped.width, height = self->shaped.height;
  StdFraction aspect;

  if (width == 0 && std_format_get (self->node, ROLE, format, NULL)) {
    width = format->width;
    height = std_format_frame_height (format);
  }
  /* Downstream wants no interlacing, which a single field has not. */
  if (self->shaped.interlaced && !choice->fields &&
      !allows (candidate, "interlace-mode", "interleaved") &&
      self->wishes->field_order != STD_SCAN_PROGRESSIVE)
    height /= 2;

  *format = (StdFormat){ .fourcc = choice->pixel->fourcc,
    .height = nearest (candidate, "height", height) };
  if (self->crop.used.width && !self->wishes->pixel_aspect.n &&
      gst_structure_get_fraction (
          candidate, "pixel-aspect-ratio", &aspect.n, &aspect.d) &&
      aspect.n > 0) {
    const StdFraction own =
        std_crop_pixel_aspect (&self->crop, width, format->height);

    width = 2 *
        (guint) lround (
            MIN ((double) width * own.n * aspect.d / own.d / aspect.n,
                G_MAXINT16) /
            2);
  }
  format->width = nearest (candidate, "width", width);
  format->field = pick_field (self, candidate, format->height, choice->fields);
  if (format->field == V4L2_FIELD_ALTERNATE)
    format->height /= 2;

  choice->rate = self->standard->rate;
  if (self->standard->kind == STD_SIGNAL_FREE) {
    if (gst_structure_has_field (candidate, "framerate"))
      gst_structure_fixate_field_nearest_fraction (
          candidate, "framerate", FASTEST_USEFUL_RATE, 1);
    if (!gst_structure_get_fraction (
            candidate, "framerate", &choice->rate.n, &choice->rate.d))
      choice->rate = (StdFraction){ 0, 1 };
  }
}

static GstCaps *
meet (GstCaps *own, GstCaps *peer)
{
  GstCaps *common =
      gst_caps_intersect_full (own, peer, GST_CAPS_INTERSECT_FIRST);

  if (!gst_caps_is_empty (common))
    return gst_caps_fixate (common);
  gst_caps_unref (common);
  return NULL;
}

/* Downstream may have its own way with a pixel aspect that is near enough, and
 * failing that with the colorimetry. */
static GstCaps *
compromise (const Context *self, const GstCaps *truth, StdFraction aspect)
{
  enum {
    ANY_ASPECT = 1,
    ANY_COLOUR = 2
  };

  for (guint given = 0; given <= (ANY_ASPECT | ANY_COLOUR); given++) {
    g_autoptr (GstCaps) own = gst_caps_copy (truth);
    GstStructure *structure = gst_caps_get_structure (own, 0);
    g_autoptr (GstCaps) met = NULL;
    StdFraction theirs;

    if (given & ANY_ASPECT)
      gst_structure_set (structure, "pixel-aspect-ratio",
          GST_TYPE_FRACTION_RANGE, 1, G_MAXINT, G_MAXINT, 1, NULL);
    if (given & ANY_COLOUR)
      gst_structure_remove_field (structure, "colorimetry");
    if (!(met = meet (own, self->peer)))
      continue;
    if (!(given & ANY_ASPECT) || !self->wishes->force_aspect ||
        (gst_structure_get_fraction (gst_caps_get_structure (met, 0),
             "pixel-aspect-ratio", &theirs.n, &theirs.d) &&
            fabs ((double) theirs.n * aspect.d / theirs.d / aspect.n - 1) <=
                ASPECT_TOLERANCE))
      return g_steal_pointer (&met);
  }
  return NULL;
}

/* The caps of @choice that downstream takes, or NULL. */
static GstCaps *
describe (const Context *self, const GstStdVideoFormat *choice)
{
  const StdFormat *format = &choice->format;
  const gboolean known =
      choice->crop.used.width > 0 && self->standard->kind != STD_SIGNAL_FREE;
  const StdScan scan =
      std_scan_of (format, self->standard, self->wishes->field_order);
  StdFraction aspect = self->wishes->pixel_aspect;
  g_autoptr (GstCaps) truth = NULL;
  GstCaps *caps;

  if (format->fourcc != choice->pixel->fourcc ||
      (choice->fields && format->field != V4L2_FIELD_ALTERNATE) ||
      (choice->pixel->coding != GST_STD_CODING_STREAM &&
          (format->width == 0 || format->height == 0)))
    return NULL;
  if (aspect.n == 0)
    aspect = known ? std_crop_pixel_aspect (&choice->crop, format->width,
                         std_format_frame_height (format))
                   : (StdFraction){ 1, 1 };

  truth = gst_std_picture_caps (
      choice->pixel, format, choice->rate, aspect, scan, choice->fields);
  caps = compromise (self, truth, aspect);
  if (caps || format->field != V4L2_FIELD_NONE ||
      self->wishes->field_order != STD_SCAN_UNKNOWN)
    return caps;

  /* The driver and downstream both say progressive, and outvote the standard.
   */
  gst_caps_take (&truth,
      gst_std_picture_caps (choice->pixel, format, choice->rate, aspect,
          STD_SCAN_PROGRESSIVE, FALSE));
  return compromise (self, truth, aspect);
}

static gboolean
try_candidate (const Context *self, const GstStructure *candidate,
    GstStdVideoFormat *choice, GError **error)
{
  StdFormat asked;

  fixate (self, candidate, choice);
  asked = choice->format;
  if (!std_format_try (self->node, ROLE, &choice->format, error))
    return FALSE;

  /* A driver that only does single fields took our height as a field's. */
  if (choice->format.field == V4L2_FIELD_ALTERNATE &&
      asked.field != V4L2_FIELD_ALTERNATE) {
    choice->format = (StdFormat){ asked.fourcc, asked.width, asked.height / 2,
      V4L2_FIELD_ALTERNATE };
    if (!std_format_try (self->node, ROLE, &choice->format, error))
      return FALSE;
  }
  choice->caps = describe (self, choice);
  return choice->caps != NULL;
}

static gboolean
is_grey (const GstStdPixelFormat *pixel)
{
  return pixel->coding == GST_STD_CODING_RAW &&
      GST_VIDEO_FORMAT_INFO_IS_GRAY (gst_video_format_get_info (pixel->format));
}

/* In downstream's order, then in ours. Grey comes last of all, or a converter
 * in front of an encoder that takes it would lose the colour. */
static gboolean
search (const Context *self, const GPtrArray *pixels, gboolean native,
    GstStdVideoFormat *choice, GError **error)
{
  g_autoptr (GstCaps) offer = make_offer (self, pixels, native);
  g_autoptr (GstCaps) candidates =
      gst_caps_intersect_full (self->peer, offer, GST_CAPS_INTERSECT_FIRST);

  for (gint grey = 0; grey <= 1; grey++) {
    for (guint i = 0; i < gst_caps_get_size (candidates); i++) {
      const GstStructure *candidate = gst_caps_get_structure (candidates, i);
      const gboolean fields =
          gst_caps_features_contains (gst_caps_get_features (candidates, i),
              GST_CAPS_FEATURE_FORMAT_INTERLACED);

      for (guint j = 0; j < pixels->len; j++) {
        g_autoptr (GError) refusal = NULL;

        *choice = (GstStdVideoFormat){
          .pixel = pixels->pdata[j], .crop = self->crop, .fields = fields
        };
        if (is_grey (choice->pixel) != grey ||
            !gst_std_pixel_format_fits (choice->pixel, candidate))
          continue;
        if (try_candidate (self, candidate, choice, &refusal))
          return TRUE;
        if (refusal && refusal->code != STD_ERROR_DRIVER) {
          g_propagate_error (error, g_steal_pointer (&refusal));
          return FALSE;
        }
      }
    }
  }
  return FALSE;
}

gboolean
gst_std_video_format_fixate (const StdNode *node, const StdStandard *standard,
    const GstStdVideoSrcSettings *wishes, GstCaps *peer,
    GstStdVideoFormat *choice, GError **error)
{
  g_autoptr (GPtrArray) pixels = gst_std_pixel_formats_of (node, ROLE);
  g_autoptr (GError) failure = NULL;
  StdFormat current;
  Context context;
  StdCrop crop;

  if (!context_init (&context, node, standard, wishes, error))
    return FALSE;
  context.peer = peer;
  /* The sizes that a driver offers depend on the crop. */
  crop = context.crop;
  if (!std_queue_check_free (node, error) ||
      (crop.used.width > 0 && !std_crop_apply (node, &crop, error)))
    return FALSE;

  if (search (&context, pixels, TRUE, choice, &failure) ||
      (!failure && search (&context, pixels, FALSE, choice, &failure)))
    return TRUE;

  /* A device that fails enumerates nothing, which is not downstream's fault. */
  if (failure || !std_format_get (node, ROLE, &current, &failure))
    g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

/* A format can move the crop, and can leave the picture in a corner of the
 * buffer where an earlier, smaller one was composed. */
static void
fill_buffer_with_crop (const StdNode *node, GstStdVideoFormat *choice)
{
  const struct v4l2_rect whole = { 0, 0, choice->format.width,
    choice->format.height };
  struct v4l2_rect composed = whole;

  if (std_selection_get (node, ROLE, V4L2_SEL_TGT_COMPOSE, &composed)) {
    if (memcmp (&composed, &whole, sizeof whole) != 0) {
      composed = whole;
      std_selection_set (node, ROLE, V4L2_SEL_TGT_COMPOSE, &composed);
    }
    std_crop_apply (node, &choice->crop, NULL);
  }
  std_selection_get (node, ROLE, V4L2_SEL_TGT_CROP, &choice->crop.used);
}

/* The rate of a device without a standard is whatever it says, but 30 and 29.97
 * are not worth failing over. */
static void
settle_rate (const StdNode *node, GstCaps *peer, GstStdVideoFormat *choice)
{
  const StdFraction actual = std_format_set_rate (node, ROLE, choice->rate);
  g_autoptr (GstCaps) honest = gst_caps_copy (choice->caps);

  if (choice->pixel->coding == GST_STD_CODING_STREAM)
    return;
  gst_caps_set_simple (
      honest, "framerate", GST_TYPE_FRACTION, actual.n, actual.d, NULL);
  if (gst_caps_can_intersect (honest, peer) ||
      (actual.n > 0 &&
          fabs ((double) choice->rate.n * actual.d / choice->rate.d / actual.n -
              1) > 0.01))
    choice->rate = actual;
}

gboolean
gst_std_video_format_set (const StdNode *node, const StdStandard *standard,
    const GstStdVideoSrcSettings *wishes, GstCaps *peer,
    GstStdVideoFormat *choice, GstStdPicture *picture, GError **error)
{
  const Context context = { node, standard, wishes, peer };
  const gboolean crops = choice->crop.used.width > 0;
  GstCaps *actual;

  if (!std_format_set (node, ROLE, &choice->format, error))
    return FALSE;
  if (crops) {
    fill_buffer_with_crop (node, choice);
    if (!std_format_get (node, ROLE, &choice->format, error))
      return FALSE;
  }
  if (standard->kind == STD_SIGNAL_FREE)
    settle_rate (node, peer, choice);

  /* If the driver did something else that downstream takes, so be it. If not,
   * the picture says how it differs from what was expected. */
  if ((actual = describe (&context, choice)))
    gst_caps_take (&choice->caps, actual);
  return gst_std_picture_init (picture, node, choice->pixel, &choice->format,
             choice->caps, error) &&
      actual;
}
