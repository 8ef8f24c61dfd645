/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdvideoformat.h"

#include <math.h>
#include <string.h>

#include "device/gststdprobe.h"
#include "shared/gststddebug.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

#define ROLE STD_ROLE_VIDEO_CAPTURE
/* 768x576 and 640x480 are called square, though they are 2% off. */
#define ASPECT_TOLERANCE 0.03
#define FASTEST_USEFUL_RATE 120

typedef struct {
  GstElement *element; /* NULL while probing */
  const StdNode *node;
  const StdGeometrySettings *settings;
  GstCaps *peer;
  StdGeometry geometry;
} Context;

/* A format that is being considered. */
typedef struct {
  const GstStdPixelFormat *pixel;
  StdFormat format; /* to ask the driver for */
  StdCrop crop;
  StdFraction rate;
  gboolean fields; /* downstream takes single fields */
  GstCaps *caps; /* owned; what is expected to come of it */
} Choice;

/* Formats are tried rank by rank, and within one in downstream's order. */
typedef enum {
  RANK_FULL,
  RANK_LOSSY, /* less colour than the signal has, or compressed */
  RANK_GREY,
  RANK_REDUCED, /* added to the others: see gst_std_probe_is_reduced() */
  N_RANKS = 2 * RANK_REDUCED,
} Rank;

static GstCaps *
probe (const Context *self, const GPtrArray *pixels, gboolean native)
{
  const StdFormat asked = { .height = self->geometry.shaped.height,
    .field = self->settings->field };

  if (native)
    return gst_std_probe_native (self->node, ROLE, pixels,
        &self->geometry.shaped,
        std_scan_of (
            &asked, &self->geometry.shaped, self->settings->field_order));
  return gst_std_probe_scaled (
      self->node, ROLE, pixels, &self->geometry.standard);
}

GstCaps *
gst_std_video_format_probe_caps (const StdNode *node,
    const StdStandard *standard, const StdGeometrySettings *settings,
    gboolean native)
{
  g_autoptr (GPtrArray) pixels =
      gst_std_probe_pixel_formats (node, ROLE, standard);
  Context context = { .node = node, .settings = settings };

  /* Impossible margins are reported when the format is chosen. */
  std_geometry_read (&context.geometry, node, standard, settings, NULL);
  return probe (&context, pixels, native);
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
  const StdStandard *standard = &self->geometry.standard;
  const gboolean woven = allows (candidate, "interlace-mode", "interleaved");
  const gboolean single = allows (candidate, "interlace-mode", "progressive");

  if (fields)
    return V4L2_FIELD_ALTERNATE;
  if (self->settings->field != V4L2_FIELD_ANY)
    return self->settings->field;
  if (!standard->interlaced)
    return single ? V4L2_FIELD_ANY : V4L2_FIELD_INTERLACED;
  if (self->settings->field_order != STD_SCAN_UNKNOWN &&
      height > self->geometry.shaped.height / 2)
    return V4L2_FIELD_INTERLACED;
  if (single && (!woven || height <= self->geometry.shaped.height / 2))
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
fixate (const Context *self, const GstStructure *open, Choice *choice)
{
  g_autoptr (GstStructure) candidate = gst_structure_copy (open);
  StdFormat *format = &choice->format;
  guint width = self->geometry.shaped.width,
        height = self->geometry.shaped.height;
  StdFraction aspect;

  if (width == 0 && std_format_get (self->node, ROLE, format, NULL)) {
    width = format->width;
    height = std_format_frame_height (format);
  }
  /* If downstream takes no interlacing, it gets a single field. */
  if (self->geometry.shaped.interlaced && !choice->fields &&
      !allows (candidate, "interlace-mode", "interleaved") &&
      self->settings->field_order != STD_SCAN_PROGRESSIVE)
    height /= 2;

  *format = (StdFormat){ .fourcc = choice->pixel->fourcc,
    .height = nearest (candidate, "height", height) };
  if (self->geometry.crop.used.width && !self->settings->pixel_aspect.n &&
      gst_structure_get_fraction (
          candidate, "pixel-aspect-ratio", &aspect.n, &aspect.d) &&
      aspect.n > 0) {
    const StdFraction own =
        std_crop_pixel_aspect (&self->geometry.crop, width, format->height);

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

  choice->rate = self->geometry.standard.rate;
  if (self->geometry.standard.kind == STD_SIGNAL_FREE) {
    if (gst_structure_has_field (candidate, "framerate"))
      gst_structure_fixate_field_nearest_fraction (
          candidate, "framerate", FASTEST_USEFUL_RATE, 1);
    if (!gst_structure_get_fraction (
            candidate, "framerate", &choice->rate.n, &choice->rate.d))
      choice->rate = (StdFraction){ 0, 1 };
  }
}

static GstCaps *
intersect_fixed (GstCaps *own, GstCaps *peer)
{
  GstCaps *common =
      gst_caps_intersect_full (own, peer, GST_CAPS_INTERSECT_FIRST);

  if (!gst_caps_is_empty (common))
    return gst_caps_fixate (common);
  gst_caps_unref (common);
  return NULL;
}

/* The fixed caps for @exact that downstream takes, or NULL. They may have its
 * pixel aspect if that is near enough, and failing that its colorimetry. */
static GstCaps *
agree_with_peer (const Context *self, const GstCaps *exact, StdFraction aspect)
{
  enum {
    ANY_ASPECT = 1,
    ANY_COLOUR = 2
  };

  for (guint relaxed = 0; relaxed <= (ANY_ASPECT | ANY_COLOUR); relaxed++) {
    g_autoptr (GstCaps) own = gst_caps_copy (exact);
    GstStructure *structure = gst_caps_get_structure (own, 0);
    g_autoptr (GstCaps) common = NULL;
    StdFraction theirs;

    if (relaxed & ANY_ASPECT)
      gst_structure_set (structure, "pixel-aspect-ratio",
          GST_TYPE_FRACTION_RANGE, 1, G_MAXINT, G_MAXINT, 1, NULL);
    if (relaxed & ANY_COLOUR)
      gst_structure_remove_field (structure, "colorimetry");
    if (!(common = intersect_fixed (own, self->peer)))
      continue;
    if (!(relaxed & ANY_ASPECT) || !self->settings->force_aspect ||
        (gst_structure_get_fraction (gst_caps_get_structure (common, 0),
             "pixel-aspect-ratio", &theirs.n, &theirs.d) &&
            fabs ((double) theirs.n * aspect.d / theirs.d / aspect.n - 1) <=
                ASPECT_TOLERANCE))
      return g_steal_pointer (&common);
  }
  return NULL;
}

/* The caps of @choice that downstream takes, or NULL. */
static GstCaps *
describe (const Context *self, const Choice *choice)
{
  const StdFormat labelled =
      std_format_with_true_colours (&choice->format, &self->geometry.standard);
  const StdFormat *format = &labelled;
  const gboolean known = choice->crop.used.width > 0 &&
      self->geometry.standard.kind != STD_SIGNAL_FREE;
  const StdScan scan = std_scan_of (
      format, &self->geometry.standard, self->settings->field_order);
  StdFraction aspect = self->settings->pixel_aspect;
  g_autoptr (GstCaps) exact = NULL;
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

  exact = gst_std_picture_caps (
      choice->pixel, format, choice->rate, aspect, scan, choice->fields);
  caps = agree_with_peer (self, exact, aspect);
  if (caps || format->field != V4L2_FIELD_NONE ||
      self->settings->field_order != STD_SCAN_UNKNOWN)
    return caps;

  /* An interlaced standard is called progressive if the driver does so and
   * downstream takes nothing else. */
  gst_caps_take (&exact,
      gst_std_picture_caps (choice->pixel, format, choice->rate, aspect,
          STD_SCAN_PROGRESSIVE, FALSE));
  return agree_with_peer (self, exact, aspect);
}

static gboolean
try_candidate (const Context *self, const GstStructure *candidate,
    Choice *choice, GError **error)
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
  if (!choice->caps) {
    GST_DEBUG_OBJECT (self->element,
        "For %" GST_FOURCC_FORMAT " at %ux%u in field %d the driver would give "
        "%" GST_FOURCC_FORMAT " at %ux%u in field %d, which does not suit",
        GST_FOURCC_ARGS (asked.fourcc), asked.width, asked.height, asked.field,
        GST_FOURCC_ARGS (choice->format.fourcc), choice->format.width,
        choice->format.height, choice->format.field);
  }
  return choice->caps != NULL;
}

static Rank
format_rank (const GstStdPixelFormat *pixel, const StdStandard *standard)
{
  const GstVideoFormatInfo *info = gst_video_format_get_info (pixel->format);

  if (pixel->coding != GST_STD_CODING_RAW)
    return RANK_LOSSY;
  if (GST_VIDEO_FORMAT_INFO_IS_GRAY (info))
    return RANK_GREY;
  /* RGB clips the levels of an analog signal that lie outside the legal range.
   */
  if (GST_VIDEO_FORMAT_INFO_IS_RGB (info))
    return standard->kind == STD_SIGNAL_ANALOG || info->depth[0] < 8
        ? RANK_LOSSY
        : RANK_FULL;
  return info->w_sub[1] <= 1 && info->h_sub[1] == 0 ? RANK_FULL : RANK_LOSSY;
}

/* Whether a converter follows: one structure of the peer's caps takes all our
 * raw formats. Its earlier structures list those that it need not convert. */
static gboolean
peer_converts (const Context *self, const GPtrArray *pixels)
{
  for (guint i = 0; i < gst_caps_get_size (self->peer); i++) {
    const GstStructure *structure = gst_caps_get_structure (self->peer, i);
    gboolean takes_all = gst_structure_has_name (structure, "video/x-raw");

    for (guint j = 0; takes_all && j < pixels->len; j++) {
      const GstStdPixelFormat *pixel = pixels->pdata[j];

      takes_all = pixel->coding != GST_STD_CODING_RAW ||
          gst_std_pixel_format_fits (pixel, structure);
    }
    if (takes_all)
      return TRUE;
  }
  return FALSE;
}

static Rank
rank_of (const Context *self, const GstStructure *candidate,
    const GstStdPixelFormat *pixel, gboolean converts)
{
  Rank rank = format_rank (pixel, &self->geometry.standard);

  /* Downstream's order decides. But a format with less colour comes later
   * before a converter, and a compressed one comes later under a stated
   * standard. */
  if (rank == RANK_LOSSY &&
      !(pixel->coding == GST_STD_CODING_RAW ? converts
                                            : self->geometry.standard.stated))
    rank = RANK_FULL;
  return gst_std_probe_is_reduced (candidate, &self->geometry.standard)
      ? rank + RANK_REDUCED
      : rank;
}

/* FALSE without an error if nothing suits. */
static gboolean
search (const Context *self, const GPtrArray *pixels, gboolean native,
    Choice *choice, GError **error)
{
  g_autoptr (GstCaps) offer = probe (self, pixels, native);
  g_autoptr (GstCaps) candidates =
      gst_caps_intersect_full (self->peer, offer, GST_CAPS_INTERSECT_FIRST);
  const gboolean converts = peer_converts (self, pixels);

  GST_DEBUG_OBJECT (self->element, "%s candidates: %" GST_PTR_FORMAT,
      native ? "Unscaled" : "Scaled", candidates);
  for (Rank rank = RANK_FULL; rank < N_RANKS; rank++) {
    for (guint i = 0; i < gst_caps_get_size (candidates); i++) {
      const GstStructure *candidate = gst_caps_get_structure (candidates, i);
      const gboolean fields =
          gst_caps_features_contains (gst_caps_get_features (candidates, i),
              GST_CAPS_FEATURE_FORMAT_INTERLACED);

      for (guint j = 0; j < pixels->len; j++) {
        g_autoptr (GError) refusal = NULL;

        *choice = (Choice){ .pixel = pixels->pdata[j],
          .crop = self->geometry.crop,
          .fields = fields };
        if (rank_of (self, candidate, choice->pixel, converts) != rank ||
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

static gboolean
choose (const Context *self, const GPtrArray *pixels, Choice *choice,
    GError **error)
{
  g_autoptr (GError) failure = NULL;
  StdFormat current;

  if (search (self, pixels, TRUE, choice, &failure) ||
      (!failure && search (self, pixels, FALSE, choice, &failure)))
    return TRUE;

  /* A device that fails enumerates nothing, which is not downstream's fault. */
  if (failure || !std_format_get (self->node, ROLE, &current, &failure))
    g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

/* Takes the rate that the driver reports, unless downstream refuses it and it
 * is near the chosen one, as 30 is to 29.97. */
static void
set_free_rate (const Context *self, Choice *choice)
{
  const StdFraction actual =
      std_format_set_rate (self->node, ROLE, choice->rate);
  g_autoptr (GstCaps) actual_caps = gst_caps_copy (choice->caps);

  if (choice->pixel->coding == GST_STD_CODING_STREAM)
    return;
  gst_caps_set_simple (
      actual_caps, "framerate", GST_TYPE_FRACTION, actual.n, actual.d, NULL);
  if (gst_caps_can_intersect (actual_caps, self->peer) ||
      (actual.n > 0 && !std_rate_is_near (choice->rate, actual)))
    choice->rate = actual;
}

/* Sets the device to @choice, and brings both that and the context up to date
 * with what the driver really did. */
static gboolean
set_device (
    Context *self, const StdStandard *standard, Choice *choice, GError **error)
{
  if (!std_geometry_set_format (&self->geometry, self->node, standard,
          &choice->format, &choice->crop, error))
    return FALSE;
  if (standard->kind == STD_SIGNAL_FREE)
    set_free_rate (self, choice);
  else
    choice->rate = self->geometry.standard.rate;
  return TRUE;
}

/* The driver may have set another picture than it tried. That is accepted if
 * downstream takes it; otherwise the error says how it differs. */
static gboolean
read_result (const Context *self, Choice *choice, GstStdVideoFormat *result,
    GError **error)
{
  GstCaps *actual = describe (self, choice);

  if (actual)
    gst_caps_take (&choice->caps, actual);
  if (!gst_std_picture_init (&result->picture, self->node, choice->pixel,
          &choice->format, choice->caps, error) ||
      !actual)
    return FALSE;
  result->rate = choice->rate;
  result->caps = gst_caps_ref (choice->caps);
  return TRUE;
}

static char *
explain_scaling (const Context *self, const GPtrArray *pixels,
    const GstStdVideoFormat *result)
{
  const StdStandard *standard = &self->geometry.standard;
  const StdFormat *format = &result->picture.format;
  g_autoptr (GstCaps) full = gst_caps_copy (result->caps);
  g_autoptr (GstCaps) native = NULL;
  g_autofree char *way_out = NULL;

  if (!standard->stated ||
      (format->width == standard->width && format->height == standard->height))
    return NULL;
  gst_caps_set_simple (full, "width", G_TYPE_INT, standard->width, "height",
      G_TYPE_INT, standard->height, NULL);
  gst_structure_remove_fields (gst_caps_get_structure (full, 0),
      "pixel-aspect-ratio", "interlace-mode", "field-order", NULL);
  if (!gst_caps_can_intersect (full, self->peer))
    return NULL;

  native = probe (self, pixels, TRUE);
  way_out = gst_caps_is_empty (native)
      ? g_strdup ("It offers no such size at that rate; check \"norm\".")
      : g_strdup_printf ("It has that size only as %s, which downstream does "
                         "not take. Put decodebin after the source.",
            gst_structure_get_name (gst_caps_get_structure (native, 0)));
  return g_strdup_printf ("%s (%s) captures %ux%u, not the %ux%u of %s. %s",
      self->node->path, self->node->identity.card, format->width,
      format->height, standard->width, standard->height, standard->name,
      way_out);
}

static gboolean
check_stated_rate (const Context *self, const GPtrArray *pixels, GError **error)
{
  const StdStandard *standard = &self->geometry.standard;
  g_autoptr (GstCaps) offer =
      standard->stated ? probe (self, pixels, FALSE) : NULL;

  if (!offer || !gst_caps_is_empty (offer) || pixels->len == 0)
    return TRUE;
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "%s (%s) cannot carry %s: none of its sizes has %.4g frames a second. "
      "Name another \"norm\", or leave it unset.",
      self->node->path, self->node->identity.card, standard->name,
      (double) standard->rate.n / standard->rate.d);
  return FALSE;
}

gboolean
gst_std_video_format_set (const GstStdVideoRequest *request,
    GstStdVideoFormat *result, GError **error)
{
  g_autoptr (GPtrArray) pixels = NULL;
  g_autoptr (GError) fault = NULL; /* of the first format that had one */
  g_autoptr (GError) failure = NULL;
  Context context = { request->element, request->node, request->settings,
    request->peer },
          *self = &context;
  Choice choice;

  if (!std_geometry_prepare (&self->geometry, self->node, request->standard,
          self->settings, error))
    return FALSE;
  pixels = gst_std_probe_pixel_formats (self->node, ROLE, request->standard);
  if (!check_stated_rate (self, pixels, error))
    return FALSE;

  while (choose (self, pixels, &choice, &failure)) {
    gboolean set, done;

    memcpy (
        choice.format.strides, request->strides, sizeof choice.format.strides);
    request->prepare (self->element, self->node, choice.caps);
    set = set_device (self, request->standard, &choice, &failure);
    done = set && read_result (self, &choice, result, fault ? NULL : &fault);
    gst_caps_unref (choice.caps);
    if (done) {
      result->warning = explain_scaling (self, pixels, result);
      return TRUE;
    }
    if (!set)
      break;

    GST_INFO_OBJECT (self->element,
        "%" GST_FOURCC_FORMAT " was not set as it was tried; taking the next",
        GST_FOURCC_ARGS (choice.pixel->fourcc));
    g_ptr_array_remove (pixels, (gpointer) choice.pixel);
  }

  if (failure || fault)
    g_propagate_error (
        error, failure ? g_steal_pointer (&failure) : g_steal_pointer (&fault));
  return FALSE;
}

void
gst_std_video_format_clear (GstStdVideoFormat *format)
{
  gst_clear_caps (&format->caps);
  g_clear_pointer (&format->warning, g_free);
}
