/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/format.h"

#include <errno.h>
#include <math.h>

#include "common/device/driver.h"

#define MAX_SIDE 32768
#define MAX_PLANE_SIZE (1U << 30)

enum v4l2_buf_type
std_format_buffer_type (const StdNode *node, StdRole role)
{
  if (std_role_is_output (role)) {
    return node->caps & V4L2_CAP_VIDEO_OUTPUT_MPLANE
        ? V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE
        : V4L2_BUF_TYPE_VIDEO_OUTPUT;
  }
  return node->caps & V4L2_CAP_VIDEO_CAPTURE_MPLANE
      ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE
      : V4L2_BUF_TYPE_VIDEO_CAPTURE;
}

GArray *
std_format_list (const StdNode *node, StdRole role)
{
  GArray *fourccs = g_array_new (FALSE, FALSE, sizeof (guint32));

  for (guint i = 0; i < STD_ENUM_LIMIT; i++) {
    struct v4l2_fmtdesc entry = { .index = i,
      .type = std_format_buffer_type (node, role) };

    if (std_node_ioctl (node, VIDIOC_ENUM_FMT, &entry) != 0)
      break;
    g_array_append_val (fourccs, entry.pixelformat);
  }
  return fourccs;
}

/* Both layouts name these members alike. */
#define COPY_TO_KERNEL(pix, format)              \
  G_STMT_START                                   \
  {                                              \
    (pix).pixelformat = (format)->fourcc;        \
    (pix).width = (format)->width;               \
    (pix).height = (format)->height;             \
    (pix).field = (format)->field;               \
    (pix).colorspace = (format)->colorspace;     \
    (pix).ycbcr_enc = (format)->encoding;        \
    (pix).quantization = (format)->quantization; \
    (pix).xfer_func = (format)->transfer;        \
  }                                              \
  G_STMT_END

#define FROM_KERNEL(pix)                                                       \
  (StdFormat)                                                                  \
  {                                                                            \
    .fourcc = (pix).pixelformat, .width = (pix).width, .height = (pix).height, \
    .field = (pix).field, .colorspace = (pix).colorspace,                      \
    .encoding = (pix).ycbcr_enc, .quantization = (pix).quantization,           \
    .transfer = (pix).xfer_func                                                \
  }

static void
to_kernel (const StdFormat *format, struct v4l2_format *raw)
{
  if (V4L2_TYPE_IS_MULTIPLANAR (raw->type)) {
    COPY_TO_KERNEL (raw->fmt.pix_mp, format);
    raw->fmt.pix_mp.num_planes = format->shape.n_planes;
    for (guint i = 0; i < format->shape.n_planes; i++) {
      raw->fmt.pix_mp.plane_fmt[i].bytesperline = format->strides[i];
      raw->fmt.pix_mp.plane_fmt[i].sizeimage = format->shape.sizes[i];
    }
  } else {
    COPY_TO_KERNEL (raw->fmt.pix, format);
    raw->fmt.pix.priv = V4L2_PIX_FMT_PRIV_MAGIC;
    raw->fmt.pix.bytesperline = format->strides[0];
    raw->fmt.pix.sizeimage = format->shape.sizes[0];
  }
}

static void
from_kernel (const struct v4l2_format *raw, StdFormat *format)
{
  if (V4L2_TYPE_IS_MULTIPLANAR (raw->type)) {
    *format = FROM_KERNEL (raw->fmt.pix_mp);
    if (raw->fmt.pix_mp.num_planes <= STD_MAX_PLANES)
      format->shape.n_planes = raw->fmt.pix_mp.num_planes;
    for (guint i = 0; i < format->shape.n_planes; i++) {
      format->strides[i] = raw->fmt.pix_mp.plane_fmt[i].bytesperline;
      format->shape.sizes[i] = raw->fmt.pix_mp.plane_fmt[i].sizeimage;
    }
  } else {
    *format = FROM_KERNEL (raw->fmt.pix);
    format->shape = (StdBufferShape){ 1, { raw->fmt.pix.sizeimage } };
    format->strides[0] = raw->fmt.pix.bytesperline;
  }

  if (format->colorspace == V4L2_COLORSPACE_DEFAULT)
    return;
  if (format->encoding == V4L2_YCBCR_ENC_DEFAULT)
    format->encoding = V4L2_MAP_YCBCR_ENC_DEFAULT (format->colorspace);
  if (format->transfer == V4L2_XFER_FUNC_DEFAULT)
    format->transfer = V4L2_MAP_XFER_FUNC_DEFAULT (format->colorspace);
}

/* Returns 0 or an errno value, and then leaves @format alone. */
static int
exchange (
    const StdNode *node, StdRole role, unsigned long request, StdFormat *format)
{
  struct v4l2_format raw = { .type = std_format_buffer_type (node, role) };
  int code;

  to_kernel (format, &raw);
  if ((code = std_node_ioctl (node, request, &raw)) == 0)
    from_kernel (&raw, format);
  return code;
}

/* Sets the error for the errno value @code of a format ioctl. */
static gboolean
fail (const StdNode *node, int code, const char *action, GError **error)
{
  if (code != EFAULT || !node->driver->format_needs_signal)
    return std_node_fail (node, code, action, error);
  g_set_error (error, STD_ERROR, STD_ERROR_NO_SIGNAL,
      "Cannot %s on %s (%s) while its input has no signal. Check \"input\", "
      "and "
      "start the player first or set wait-for-signal=true.",
      action, node->path, node->identity.card);
  return FALSE;
}

gboolean
std_format_get (
    const StdNode *node, StdRole role, StdFormat *format, GError **error)
{
  int code;

  *format = (StdFormat){ 0 };
  code = exchange (node, role, VIDIOC_G_FMT, format);
  return code == 0 || fail (node, code, "read the format", error);
}

gboolean
std_format_try (
    const StdNode *node, StdRole role, StdFormat *format, GError **error)
{
  const int code = exchange (node, role, VIDIOC_TRY_FMT, format);

  return code == 0 || code == ENOTTY ||
      fail (node, code, "try a format", error);
}

static gboolean
is_plausible (const StdFormat *format)
{
  for (guint i = 0; i < format->shape.n_planes; i++) {
    if (format->shape.sizes[i] == 0 ||
        format->shape.sizes[i] > MAX_PLANE_SIZE ||
        format->strides[i] > MAX_PLANE_SIZE)
      return FALSE;
  }
  return format->shape.n_planes > 0 && format->width <= MAX_SIDE &&
      format->height <= MAX_SIDE;
}

gboolean
std_format_set (
    const StdNode *node, StdRole role, StdFormat *format, GError **error)
{
  const StdFormat asked = *format;
  const int code = exchange (node, role, VIDIOC_S_FMT, format);

  if (code != 0 && code != ENOTTY && code != EBUSY)
    return fail (node, code, "set the format", error);
  /* Some drivers echo the request and keep their format. */
  if (!std_format_get (node, role, format, error))
    return FALSE;
  /* cx88, for one, is busy while VBI streams, even if nothing would change. */
  if (code == EBUSY &&
      (format->fourcc != asked.fourcc || format->width != asked.width ||
          format->height != asked.height || format->field != asked.field))
    return fail (node, code, "set the format", error);
  if (!is_plausible (format)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DRIVER,
        "The driver of %s (%s) reports an impossible format: %ux%u in %u "
        "planes, the first "
        "with %u bytes and a stride of %u. Try another format.",
        node->path, node->identity.driver, format->width, format->height,
        format->shape.n_planes, format->shape.sizes[0], format->strides[0]);
    return FALSE;
  }
  return TRUE;
}

static void
add_sizes (GArray *sizes, StdSizeRange range)
{
  range.min_width = MAX (range.min_width, 1);
  range.min_height = MAX (range.min_height, 1);
  range.max_width = MIN (range.max_width, MAX_SIDE);
  range.max_height = MIN (range.max_height, MAX_SIDE);
  if (range.min_width <= range.max_width &&
      range.min_height <= range.max_height)
    g_array_append_val (sizes, range);
}

GArray *
std_format_sizes (const StdNode *node, StdRole role, guint32 fourcc)
{
  GArray *sizes = g_array_new (FALSE, FALSE, sizeof (StdSizeRange));
  StdFormat least = { .fourcc = fourcc, .width = 1, .height = 1 };
  StdFormat most = { .fourcc = fourcc, .width = MAX_SIDE, .height = MAX_SIDE };

  for (guint i = 0; i < STD_ENUM_LIMIT; i++) {
    struct v4l2_frmsizeenum entry = { .index = i, .pixel_format = fourcc };

    if (std_node_ioctl (node, VIDIOC_ENUM_FRAMESIZES, &entry) != 0)
      break;
    if (entry.type != V4L2_FRMSIZE_TYPE_DISCRETE) {
      add_sizes (sizes,
          (StdSizeRange){ entry.stepwise.min_width, entry.stepwise.max_width,
              entry.stepwise.min_height, entry.stepwise.max_height });
      break;
    }
    add_sizes (sizes,
        (StdSizeRange){ entry.discrete.width, entry.discrete.width,
            entry.discrete.height, entry.discrete.height });
  }

  if (sizes->len == 0 && std_format_try (node, role, &least, NULL) &&
      std_format_try (node, role, &most, NULL)) {
    const guint32 fields = most.field == V4L2_FIELD_ALTERNATE ? 2 : 1;

    add_sizes (sizes,
        (StdSizeRange){
            least.width, most.width, least.height, most.height * fields });
  }
  return sizes;
}

static StdFraction
rate_of (struct v4l2_fract period)
{
  return std_fraction (period.denominator, period.numerator);
}

GArray *
std_format_rates (
    const StdNode *node, guint32 fourcc, guint32 width, guint32 height)
{
  GArray *rates = g_array_new (FALSE, FALSE, sizeof (StdRateRange));

  for (guint i = 0; i < STD_ENUM_LIMIT; i++) {
    struct v4l2_frmivalenum entry = {
      .index = i, .pixel_format = fourcc, .width = width, .height = height
    };
    gboolean discrete;
    StdRateRange range;

    if (std_node_ioctl (node, VIDIOC_ENUM_FRAMEINTERVALS, &entry) != 0)
      break;
    discrete = entry.type == V4L2_FRMIVAL_TYPE_DISCRETE;
    range.min = rate_of (discrete ? entry.discrete : entry.stepwise.max);
    range.max = rate_of (discrete ? entry.discrete : entry.stepwise.min);
    if (range.max.n > 0 &&
        (gint64) range.min.n * range.max.d <=
            (gint64) range.max.n * range.min.d)
      g_array_append_val (rates, range);
    if (!discrete)
      break;
  }
  return rates;
}

static double
to_double (StdFraction fraction)
{
  return (double) fraction.n / fraction.d;
}

gboolean
std_rate_is_near (StdFraction a, StdFraction b)
{
  return fabs (to_double (a) - to_double (b)) <= 0.01 * to_double (b);
}

gboolean
std_format_has_rate (const StdNode *node, guint32 fourcc, guint32 width,
    guint32 height, StdFraction rate)
{
  g_autoptr (GArray) rates = std_format_rates (node, fourcc, width, height);

  for (guint i = 0; i < rates->len; i++) {
    const StdRateRange *range = &g_array_index (rates, StdRateRange, i);

    if (std_rate_is_near (range->min, rate) ||
        std_rate_is_near (range->max, rate) ||
        (to_double (range->min) < to_double (rate) &&
            to_double (rate) < to_double (range->max)))
      return TRUE;
  }
  return rates->len == 0;
}

StdFraction
std_format_set_rate (const StdNode *node, StdRole role, StdFraction wanted)
{
  const gboolean output = std_role_is_output (role);
  struct v4l2_streamparm parameters = { .type = std_format_buffer_type (
                                            node, role) };
  struct v4l2_fract *period = output ? &parameters.parm.output.timeperframe
                                     : &parameters.parm.capture.timeperframe;

  if (std_node_ioctl (node, VIDIOC_G_PARM, &parameters) != 0)
    return (StdFraction){ 0, 1 };
  /* v4l2loopback takes a rate without saying that it does. */
  if (wanted.n > 0 &&
      (output || parameters.parm.capture.capability & V4L2_CAP_TIMEPERFRAME)) {
    const struct v4l2_fract before = *period;

    *period = (struct v4l2_fract){ (guint32) wanted.d, (guint32) wanted.n };
    if (std_node_ioctl (node, VIDIOC_S_PARM, &parameters) != 0)
      *period = before;
  }
  return rate_of (*period);
}

/* A device that presents itself as a webcam says sRGB of television too. */
StdFormat
std_format_with_true_colours (
    const StdFormat *format, const StdStandard *standard)
{
  StdFormat result = *format;

  if (standard->stated && format->colorspace == V4L2_COLORSPACE_SRGB) {
    result.colorspace = V4L2_COLORSPACE_SMPTE170M;
    result.transfer = V4L2_XFER_FUNC_709;
  }
  return result;
}
