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
/* Frames a second, between the standards' frame rates and their field rates. */
#define SLOWEST_FIELD_RATE 45

typedef struct {
  GstElement *element; /* NULL while probing */
  const StdNode *node;
  const GstStdVideoSrcSettings *settings;
  GstCaps *peer;
  StdStandard standard; /* as the driver delivers it */
  StdCrop crop;
  StdStandard shaped; /* the same after cropping */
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

static gboolean
runs_at_field_rate (const StdNode *node, const StdStandard *standard)
{
  StdFraction rate;

  if (standard->kind != STD_SIGNAL_ANALOG || standard->stated ||
      !standard->interlaced)
    return FALSE;
  rate = std_format_set_rate (node, ROLE, (StdFraction){ 0, 1 });
  return rate.n / rate.d >= SLOWEST_FIELD_RATE;
}

/* What a deinterlacer makes of @standard: a frame of each field. */
static StdStandard
deinterlaced (const StdStandard *standard)
{
  StdStandard result = *standard;

  result.interlaced = FALSE;
  result.rate = std_fraction (2 * (guint64) result.rate.n, result.rate.d);
  return result;
}

/* Whether a deinterlacer is on, and would stay on. */
static gboolean
keeps_deinterlacing (
    const StdNode *node, const StdStandard *standard, enum v4l2_field field)
{
  StdFormat format;

  if (!runs_at_field_rate (node, standard) ||
      !std_format_get (node, ROLE, &format, NULL))
    return FALSE;
  format.field = field == V4L2_FIELD_ANY ? V4L2_FIELD_INTERLACED : field;
  return std_format_try (node, ROLE, &format, NULL) &&
      format.field == V4L2_FIELD_NONE;
}

static gboolean
has_margins (const StdMargins *margins)
{
  return margins->top || margins->left || margins->bottom || margins->right;
}

static gboolean
context_init (Context *self, const StdNode *node, const StdStandard *standard,
    const GstStdVideoSrcSettings *settings, GError **error)
{
  *self =
      (Context){ .node = node, .settings = settings, .standard = *standard };
  if (keeps_deinterlacing (node, standard, settings->field))
    self->standard = deinterlaced (standard);
  self->shaped = self->standard;

  /* On a webcam the rectangle belongs to the sensor, whatever the size. */
  if (standard->kind != STD_SIGNAL_FREE || has_margins (&settings->margins))
    std_crop_read (node, ROLE, standard, &self->crop);
  if (!std_crop_narrow (&self->crop, &settings->margins, error))
    return FALSE;

  if (standard->kind == STD_SIGNAL_FREE) {
    self->shaped.width = self->crop.used.width;
    self->shaped.height = self->crop.used.height;
    return TRUE;
  }
  std_crop_native_size (
      &self->crop, standard, &self->shaped.width, &self->shaped.height);
  if (self->standard.interlaced &&
      (settings->field == V4L2_FIELD_TOP ||
          settings->field == V4L2_FIELD_BOTTOM)) {
    self->shaped.height = MAX (self->shaped.height / 2, 1);
    self->shaped.interlaced = FALSE;
  }
  self->shaped.pixel_aspect = settings->pixel_aspect.n
      ? settings->pixel_aspect
      : std_crop_pixel_aspect (
            &self->crop, self->shaped.width, self->shaped.height);
  return TRUE;
}

static GstCaps *
probe (const Context *self, const GPtrArray *pixels, gboolean native)
{
  const StdFormat asked = { .height = self->shaped.height,
    .field = self->settings->field };

  if (native)
    return gst_std_probe_native (self->node, ROLE, pixels, &self->shaped,
        std_scan_of (&asked, &self->shaped, self->settings->field_order));
  return gst_std_probe_scaled (self->node, ROLE, pixels, &self->standard);
}

GstCaps *
gst_std_video_format_probe_caps (const StdNode *node,
    const StdStandard *standard, const GstStdVideoSrcSettings *settings,
    gboolean native)
{
  g_autoptr (GPtrArray) pixels =
      gst_std_probe_pixel_formats (node, ROLE, standard);
  Context context;

  /* Impossible margins are reported when the format is chosen. */
  context_init (&context, node, standard, settings, NULL);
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
  const StdStandard *standard = &self->standard;
  const gboolean woven = allows (candidate, "interlace-mode", "interleaved");
  const gboolean single = allows (candidate, "interlace-mode", "progressive");

  if (fields)
    return V4L2_FIELD_ALTERNATE;
  if (self->settings->field != V4L2_FIELD_ANY)
    return self->settings->field;
  if (!standard->interlaced)
    return single ? V4L2_FIELD_ANY : V4L2_FIELD_INTERLACED;
  if (self->settings->field_order != STD_SCAN_UNKNOWN &&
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
fixate (const Context *self, const GstStructure *open, Choice *choice)
{
  g_autoptr (GstStructure) candidate = gst_structure_copy (open);
  StdFormat *format = &choice->format;
  guint width = self->shaped.width, height = self->shaped.height;
  StdFraction aspect;

  if (width == 0 && std_format_get (self->node, ROLE, format, NULL)) {
    width = format->width;
    height = std_format_frame_height (format);
  }
  /* If downstream takes no interlacing, it gets a single field. */
  if (self->shaped.interlaced && !choice->fields &&
      !allows (candidate, "interlace-mode", "interleaved") &&
      self->settings->field_order != STD_SCAN_PROGRESSIVE)
    height /= 2;

  *format = (StdFormat){ .fourcc = choice->pixel->fourcc,
    .height = nearest (candidate, "height", height) };
  if (self->crop.used.width && !self->settings->pixel_aspect.n &&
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

  choice->rate = self->standard.rate;
  if (self->standard.kind == STD_SIGNAL_FREE) {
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

/* A device that presents itself as a webcam says sRGB of television too. */
static StdFormat
with_true_colours (const Context *self, const StdFormat *format)
{
  StdFormat result = *format;

  if (self->standard.stated && format->colorspace == V4L2_COLORSPACE_SRGB) {
    result.colorspace = V4L2_COLORSPACE_SMPTE170M;
    result.transfer = V4L2_XFER_FUNC_709;
  }
  return result;
}

/* The caps of @choice that downstream takes, or NULL. */
static GstCaps *
describe (const Context *self, const Choice *choice)
{
  const StdFormat labelled = with_true_colours (self, &choice->format);
  const StdFormat *format = &labelled;
  const gboolean known =
      choice->crop.used.width > 0 && self->standard.kind != STD_SIGNAL_FREE;
  const StdScan scan =
      std_scan_of (format, &self->standard, self->settings->field_order);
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

  /* If the driver and downstream both say progressive, the standard yields. */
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

/* Whether one structure of the peer's caps takes all our raw formats. That is a
 * converter's, and those before it only say what would spare it its work. */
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
  Rank rank = format_rank (pixel, &self->standard);

  /* Downstream's order counts as a real choice, except where a converter's
   * would lose colour, or a muxer's would make a lossy master of a tape. */
  if (rank == RANK_LOSSY &&
      !(pixel->coding == GST_STD_CODING_RAW ? converts : self->standard.stated))
    rank = RANK_FULL;
  return gst_std_probe_is_reduced (candidate, &self->standard)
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

        *choice = (Choice){
          .pixel = pixels->pdata[j], .crop = self->crop, .fields = fields
        };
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

/* A format can move the crop, and can leave the picture in a corner of the
 * buffer where an earlier, smaller one was composed. */
static void
fill_buffer_with_crop (const StdNode *node, Choice *choice)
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
  const StdNode *node = self->node;

  if (!std_format_set (node, ROLE, &choice->format, error))
    return FALSE;
  if (choice->crop.used.width > 0 && !standard->stated) {
    fill_buffer_with_crop (node, choice);
    if (!std_format_get (node, ROLE, &choice->format, error))
      return FALSE;
  }

  if (standard->kind == STD_SIGNAL_FREE) {
    set_free_rate (self, choice);
  } else if (standard->stated) {
    std_format_set_rate (node, ROLE, standard->rate);
  } else {
    self->standard = choice->format.field == V4L2_FIELD_NONE &&
            runs_at_field_rate (node, standard)
        ? deinterlaced (standard)
        : *standard;
    choice->rate = self->standard.rate;
  }
  return TRUE;
}

/* If the driver did something else that downstream takes, so be it. If not, the
 * error says how the picture differs from what was expected. */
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
  const StdStandard *standard = &self->standard;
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
  const StdStandard *standard = &self->standard;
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

/* Sets what decides the sizes and rates that the driver offers. */
static gboolean
prepare_device (
    const GstStdVideoRequest *request, Context *context, GError **error)
{
  const StdNode *node = request->node;
  StdFormat format;
  StdCrop crop;

  if (!std_queue_check_free (node, error))
    return FALSE;
  /* This turns a deinterlacer on, if there is one. */
  if (request->settings->field == V4L2_FIELD_NONE &&
      request->standard->interlaced &&
      std_format_get (node, ROLE, &format, NULL) &&
      format.field != V4L2_FIELD_NONE) {
    format.field = V4L2_FIELD_NONE;
    std_format_set (node, ROLE, &format, NULL);
  }

  if (!context_init (
          context, node, request->standard, request->settings, error))
    return FALSE;
  context->element = request->element;
  context->peer = request->peer;
  crop = context->crop;
  return crop.used.width == 0 || std_crop_apply (node, &crop, error);
}

gboolean
gst_std_video_format_set (const GstStdVideoRequest *request,
    GstStdVideoFormat *result, GError **error)
{
  g_autoptr (GPtrArray) pixels = NULL;
  g_autoptr (GError) fault = NULL; /* of the first format that had one */
  g_autoptr (GError) failure = NULL;
  Context context, *self = &context;
  Choice choice;

  if (!prepare_device (request, self, error))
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
