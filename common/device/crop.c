/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/crop.h"

#include <math.h>
#include <string.h>

#include "common/device/norm.h"

#define MAX_SIDE 32768

static enum v4l2_buf_type
selection_type (StdRole role)
{
  /* Every kernel takes the single-planar type for either API. */
  return std_role_is_output (role) ? V4L2_BUF_TYPE_VIDEO_OUTPUT
                                   : V4L2_BUF_TYPE_VIDEO_CAPTURE;
}

static gboolean
is_plausible (const struct v4l2_rect *rect)
{
  return rect->width > 0 && rect->width <= MAX_SIDE && rect->height > 0 &&
      rect->height <= MAX_SIDE && ABS ((gint64) rect->left) <= MAX_SIDE &&
      ABS ((gint64) rect->top) <= MAX_SIDE;
}

static gboolean
exchange (const StdNode *node, StdRole role, unsigned long request,
    guint32 target, struct v4l2_rect *rect)
{
  struct v4l2_selection selection = {
    .type = selection_type (role), .target = target, .r = *rect
  };

  if (std_node_ioctl (node, request, &selection) != 0 ||
      !is_plausible (&selection.r))
    return FALSE;
  *rect = selection.r;
  return TRUE;
}

gboolean
std_selection_get (
    const StdNode *node, StdRole role, guint32 target, struct v4l2_rect *rect)
{
  return exchange (node, role, VIDIOC_G_SELECTION, target, rect);
}

gboolean
std_selection_set (
    const StdNode *node, StdRole role, guint32 target, struct v4l2_rect *rect)
{
  return exchange (node, role, VIDIOC_S_SELECTION, target, rect);
}

gboolean
std_selection_place (const StdNode *node, StdRole role, guint32 target,
    const struct v4l2_rect *wanted)
{
  const guint32 whole = target == V4L2_SEL_TGT_CROP
      ? V4L2_SEL_TGT_CROP_DEFAULT
      : V4L2_SEL_TGT_COMPOSE_DEFAULT;
  struct v4l2_rect rect = { 0 };

  if (std_selection_get (node, role, whole, &rect)) {
    rect.left =
        CLAMP ((gint64) rect.left + wanted->left, G_MININT32, G_MAXINT32);
    rect.top = CLAMP ((gint64) rect.top + wanted->top, G_MININT32, G_MAXINT32);
    rect.width = wanted->width ? wanted->width : rect.width;
    rect.height = wanted->height ? wanted->height : rect.height;
    if (std_selection_set (node, role, target, &rect))
      return TRUE;
  }
  return !wanted->left && !wanted->top && !wanted->width && !wanted->height;
}

static double
shape_of (const StdCrop *crop)
{
  return (double) crop->whole.width * crop->pixel_aspect.n /
      crop->whole.height / crop->pixel_aspect.d;
}

/* The driver describes only the standard that it is set to. */
static gboolean
is_set_to (const StdNode *node, const StdStandard *standard)
{
  v4l2_std_id id;

  return standard->kind != STD_SIGNAL_ANALOG ||
      std_node_ioctl (node, VIDIOC_G_STD, &id) != 0 ||
      std_norm_lines (id) == std_norm_lines (standard->id);
}

void
std_crop_read (const StdNode *node, StdRole role, const StdStandard *standard,
    StdCrop *crop)
{
  struct v4l2_cropcap answer = { .type = selection_type (role) };
  const struct v4l2_rect native = { 0, 0, standard->width, standard->height };
  StdCrop claimed;

  *crop = (StdCrop){ native, native, standard->pixel_aspect };
  if (standard->stated || std_node_ioctl (node, VIDIOC_CROPCAP, &answer) != 0 ||
      !is_plausible (&answer.defrect) || !is_set_to (node, standard))
    return;

  /* V4L2 counts y/x. */
  claimed = (StdCrop){ answer.defrect, answer.defrect,
    std_fraction (
        answer.pixelaspect.denominator, answer.pixelaspect.numerator) };
  if (claimed.pixel_aspect.n == 0)
    claimed.pixel_aspect = (StdFraction){ 1, 1 };

  /* Many drivers say 1/1 for want of an answer, or give another system's. */
  if (standard->kind != STD_SIGNAL_FREE &&
      fabs (shape_of (&claimed) / shape_of (crop) - 1) > 0.04)
    claimed.pixel_aspect =
        std_crop_pixel_aspect (crop, claimed.whole.width, claimed.whole.height);
  *crop = claimed;
}

gboolean
std_crop_narrow (StdCrop *crop, const StdMargins *margins, GError **error)
{
  const guint64 across = (guint64) margins->left + margins->right;
  const guint64 down = (guint64) margins->top + margins->bottom;

  if (across == 0 && down == 0)
    return TRUE;
  if (crop->whole.width == 0) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The device cannot crop. Leave the crop properties at 0 and use the "
        "videocrop element.");
    return FALSE;
  }
  if (across >= crop->whole.width || down >= crop->whole.height) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The crop margins leave nothing of a %ux%u picture. Make them smaller.",
        crop->whole.width, crop->whole.height);
    return FALSE;
  }
  crop->used = (struct v4l2_rect){ crop->whole.left + (gint32) margins->left,
    crop->whole.top + (gint32) margins->top,
    crop->whole.width - (guint32) across, crop->whole.height - (guint32) down };
  return TRUE;
}

gboolean
std_crop_apply (const StdNode *node, StdCrop *crop, GError **error)
{
  const gboolean narrowed = crop->used.width != crop->whole.width ||
      crop->used.height != crop->whole.height;

  struct v4l2_rect current = { 0 };

  /* Also when nothing is cut, since an earlier program's crop stays in force.
   */
  std_selection_get (node, STD_ROLE_VIDEO_CAPTURE, V4L2_SEL_TGT_CROP, &current);
  if (memcmp (&current, &crop->used, sizeof current) == 0 ||
      std_selection_set (
          node, STD_ROLE_VIDEO_CAPTURE, V4L2_SEL_TGT_CROP, &crop->used) ||
      !narrowed)
    return TRUE;

  crop->used = crop->whole;
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "%s (%s) cannot crop. Leave the crop properties at 0 and use the "
      "videocrop element.",
      node->path, node->identity.card);
  return FALSE;
}

void
std_crop_native_size (const StdCrop *crop, const StdStandard *standard,
    guint *width, guint *height)
{
  *width = MAX (standard->width * crop->used.width / crop->whole.width, 1);
  *height = MAX (standard->height * crop->used.height / crop->whole.height, 1);
}

StdFraction
std_crop_pixel_aspect (const StdCrop *crop, guint width, guint height)
{
  return std_fraction (
      (guint64) crop->pixel_aspect.n * crop->used.width * height,
      (guint64) crop->pixel_aspect.d * crop->used.height * width);
}
