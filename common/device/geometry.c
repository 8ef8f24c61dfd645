/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/geometry.h"

#include <string.h>

#include "common/device/queue.h"

#define ROLE STD_ROLE_VIDEO_CAPTURE

/* Frames a second, between the standards' frame rates and their field rates. */
#define SLOWEST_FIELD_RATE 45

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

gboolean
std_geometry_read (StdGeometry *self, const StdNode *node,
    const StdStandard *standard, const StdGeometrySettings *settings,
    GError **error)
{
  *self = (StdGeometry){ .standard = *standard };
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

gboolean
std_geometry_prepare (StdGeometry *self, const StdNode *node,
    const StdStandard *standard, const StdGeometrySettings *settings,
    GError **error)
{
  StdFormat format;
  StdCrop crop;

  if (!std_queue_check_free (node, error))
    return FALSE;
  /* This turns a deinterlacer on, if there is one. */
  if (settings->field == V4L2_FIELD_NONE && standard->interlaced &&
      std_format_get (node, ROLE, &format, NULL) &&
      format.field != V4L2_FIELD_NONE) {
    format.field = V4L2_FIELD_NONE;
    std_format_set (node, ROLE, &format, NULL);
  }
  if (!std_geometry_read (self, node, standard, settings, error))
    return FALSE;
  crop = self->crop;
  return crop.used.width == 0 || std_crop_apply (node, &crop, error);
}

/* A format can move the crop, and can leave the picture in a corner of the
 * buffer where an earlier, smaller one was composed. */
static void
fill_buffer_with_crop (
    const StdNode *node, const StdFormat *format, StdCrop *crop)
{
  const struct v4l2_rect whole = { 0, 0, format->width, format->height };
  struct v4l2_rect composed = whole;

  if (std_selection_get (node, ROLE, V4L2_SEL_TGT_COMPOSE, &composed)) {
    if (memcmp (&composed, &whole, sizeof whole) != 0) {
      composed = whole;
      std_selection_set (node, ROLE, V4L2_SEL_TGT_COMPOSE, &composed);
    }
    std_crop_apply (node, crop, NULL);
  }
  std_selection_get (node, ROLE, V4L2_SEL_TGT_CROP, &crop->used);
}

gboolean
std_geometry_set_format (StdGeometry *self, const StdNode *node,
    const StdStandard *standard, StdFormat *format, StdCrop *crop,
    GError **error)
{
  if (!std_format_set (node, ROLE, format, error))
    return FALSE;
  if (standard->stated) {
    std_format_set_rate (node, ROLE, standard->rate);
    return TRUE;
  }
  if (crop->used.width > 0) {
    fill_buffer_with_crop (node, format, crop);
    if (!std_format_get (node, ROLE, format, error))
      return FALSE;
  }
  self->standard =
      format->field == V4L2_FIELD_NONE && runs_at_field_rate (node, standard)
      ? deinterlaced (standard)
      : *standard;
  return TRUE;
}
