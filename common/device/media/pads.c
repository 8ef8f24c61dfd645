/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/media/pads.h"

#include <errno.h>

#define ACTIVE V4L2_SUBDEV_FORMAT_ACTIVE
#define TRY V4L2_SUBDEV_FORMAT_TRY

typedef struct v4l2_mbus_framefmt PadFormat;

typedef enum {
  WALK_READ,
  WALK_TRY,
  WALK_APPLY,
} Walk;

/* The members up to the field serve the multi-planar layout too. */
G_STATIC_ASSERT (G_STRUCT_OFFSET (struct v4l2_pix_format, field) ==
    G_STRUCT_OFFSET (struct v4l2_pix_format_mplane, field));

static const char *
field_name (guint32 field)
{
  static const char *const names[] = { "any", "none", "top", "bottom",
    "interlaced", "seq-tb", "seq-bt", "alternate", "interlaced-tb",
    "interlaced-bt" };

  return field < G_N_ELEMENTS (names) ? names[field] : "unknown";
}

/* In the syntax of media-ctl, for the codes that video chips have. */
static char *
describe_pad (const StdPad *pad, const PadFormat *format)
{
#define CODE(name)              \
  {                             \
    MEDIA_BUS_FMT_##name, #name \
  }
  static const struct {
    guint32 code;
    const char *name;
  } codes[] = { CODE (UYVY8_2X8), CODE (UYVY8_1X16), CODE (YUYV8_2X8),
    CODE (YUYV8_1X16), CODE (UYVY10_2X10), CODE (AYUV8_1X32),
    CODE (RGB888_1X24), CODE (BGR888_1X24), CODE (SRGGB8_1X8),
    CODE (SRGGB10_1X10) };
#undef CODE
  char code[16];

  g_snprintf (code, sizeof code, "0x%04x", format->code);
  for (guint i = 0; i < G_N_ELEMENTS (codes); i++) {
    if (codes[i].code == format->code)
      g_strlcpy (code, codes[i].name, sizeof code);
  }
  return g_strdup_printf ("\"%s\":%u [%s/%ux%u field:%s]", pad->entity->name,
      pad->index, code, format->width, format->height,
      field_name (format->field));
}

static gboolean
fail_link (const StdLink *link, const PadFormat *given, const char *sink,
    GError **error)
{
  g_autofree char *source = describe_pad (&link->source, given);

  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS, "%s does not match %s.",
      source, sink);
  return FALSE;
}

static gboolean
fail_pad (const StdPad *pad, int code, const char *verb, GError **error)
{
  const StdError kind = code == EBUSY ? STD_ERROR_BUSY
      : code == ENODEV                ? STD_ERROR_GONE
                                      : STD_ERROR_DRIVER;

  g_set_error (error, STD_ERROR, kind, "Cannot %s the format of \"%s\":%u: %s.",
      verb, pad->entity->name, pad->index,
      code == EBUSY ? "another program or element captures through it"
                    : g_strerror (code));
  return FALSE;
}

/* Leaves @format alone when it fails. */
static int
exchange (const StdPads *self, unsigned long request, const StdPad *pad,
    guint32 which, PadFormat *format)
{
  struct v4l2_subdev_format raw = {
    .which = which, .pad = pad->index, .format = *format
  };
  const int code = self->call (pad->entity, request, &raw, self->user_data);

  if (code == 0)
    *format = raw.format;
  return code;
}

static gboolean
get_format (const StdPads *self, const StdPad *pad, guint32 which,
    PadFormat *format, GError **error)
{
  const int code = exchange (self, VIDIOC_SUBDEV_G_FMT, pad, which, format);

  return code == 0 || fail_pad (pad, code, "read", error);
}

/* Reads the format back, since the answer can differ from it: adv7180 answers
 * with the height for the field that it had before. */
static gboolean
set_format (const StdPads *self, const StdPad *pad, guint32 which,
    PadFormat *format, GError **error)
{
  const int code = exchange (self, VIDIOC_SUBDEV_S_FMT, pad, which, format);

  return code == 0 ? get_format (self, pad, which, format, error)
                   : fail_pad (pad, code, "set", error);
}

/* The kernel's rule. A sink that only knows progressive video takes fields. */
static gboolean
validates (const PadFormat *source, const PadFormat *sink)
{
  return source->code == sink->code && source->width == sink->width &&
      source->height == sink->height &&
      (source->field == sink->field || sink->field == V4L2_FIELD_NONE);
}

static gboolean
is_same (const PadFormat *a, const PadFormat *b)
{
  return validates (a, b) && a->field == b->field;
}

/* Takes @format over @link and through the entity that it leads to, as far as
 * that entity's pad @out if there is one. */
static gboolean
cross (const StdPads *self, Walk walk, const StdLink *link, const StdPad *out,
    PadFormat *format, GError **error)
{
  PadFormat sink = { 0 }, tried = *format;
  guint32 which = ACTIVE;

  if (!get_format (self, &link->sink, ACTIVE, &sink, error))
    return FALSE;
  if (walk != WALK_READ && !is_same (format, &sink)) {
    if (!set_format (self, &link->sink, TRY, &tried, error))
      return FALSE;
    if (!is_same (&tried, &sink)) {
      which = walk == WALK_TRY ? TRY : ACTIVE;
      sink = walk == WALK_TRY ? tried : *format;
      if (which == ACTIVE &&
          !set_format (self, &link->sink, ACTIVE, &sink, error))
        return FALSE;
    }
  }
  if (!validates (format, &sink)) {
    g_autofree char *text = describe_pad (&link->sink, &sink);

    return fail_link (link, format, text, error);
  }
  return !out || get_format (self, out, which, format, error);
}

/* Turns @format from the source's into the last pad's. */
static gboolean
carry (const StdPads *self, Walk walk, PadFormat *format, GError **error)
{
  const StdRoute *route = self->route;

  for (guint i = route->first; i < route->n_links; i++) {
    const StdPad *out =
        i + 1 < route->n_links ? &route->links[i + 1]->source : NULL;

    if (route->links[i]->sink.entity->kind == STD_ENTITY_SUBDEV &&
        !cross (self, walk, route->links[i], out, format, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
ends_at_node (const StdPads *self)
{
  return std_route_last (self->route)->sink.entity->kind == STD_ENTITY_VIDEO;
}

static StdPads
get_branch (const StdPads *self, const GArray *branches, guint index)
{
  StdPads branch = *self;

  branch.route = &g_array_index (branches, StdRoute, index);
  return branch;
}

static int
call_node (const StdPads *self, unsigned long request, void *argument)
{
  return self->call (std_route_last (self->route)->sink.entity, request,
      argument, self->user_data);
}

/* Completes @plan from its two formats. */
static void
ask_node (const StdPads *self, StdPlan *plan)
{
  struct v4l2_format format = { .type = self->type };

  for (plan->n_fourccs = 0; plan->n_fourccs < STD_PLAN_MAX_FOURCCS;) {
    struct v4l2_fmtdesc entry = {
      .index = plan->n_fourccs, .type = self->type, .mbus_code = plan->last.code
    };

    if (call_node (self, VIDIOC_ENUM_FMT, &entry) != 0)
      break;
    plan->fourccs[plan->n_fourccs++] = entry.pixelformat;
  }

  format.fmt.pix.pixelformat = plan->fourccs[0];
  std_plan_fit_format (plan, FALSE, &format);
  if (call_node (self, VIDIOC_TRY_FMT, &format) != 0)
    format.fmt.pix.field = plan->last.field;

  if (plan->source.field == V4L2_FIELD_ALTERNATE &&
      format.fmt.pix.field == V4L2_FIELD_NONE)
    plan->fields = STD_FIELDS_UNLABELLED;
  else if (self->kind == STD_SIGNAL_ANALOG &&
      plan->source.field == V4L2_FIELD_NONE)
    plan->fields = STD_FIELDS_DEINTERLACED;
  else
    plan->fields = STD_FIELDS_KEPT;
}

static guint
fields_in_frame (guint32 field)
{
  return V4L2_FIELD_HAS_T_OR_B (field) ? 2 : 1;
}

/* Turns the source's present @format into the one with @code and @field. FALSE
 * if it has none. The size is the signal's, whatever it answers. */
static gboolean
try_source (const StdPads *self, guint32 code, guint32 field, PadFormat *format)
{
  const PadFormat present = *format;

  if (present.code == code && present.field == field)
    return TRUE;
  format->code = code;
  format->field = field;
  if (exchange (self, VIDIOC_SUBDEV_S_FMT, std_route_source (self->route), TRY,
          format) != 0 ||
      format->code != code ||
      (format->field == V4L2_FIELD_NONE) != (field == V4L2_FIELD_NONE))
    return FALSE;
  format->width = present.width;
  format->height = present.height * fields_in_frame (present.field) /
      fields_in_frame (format->field);
  return TRUE;
}

static gboolean
try_route (const StdPads *self, StdPlan *plan, GError **error)
{
  const StdLink *link = std_route_last (self->route);
  g_autofree char *node = NULL;

  plan->last = plan->source;
  if (!carry (self, WALK_TRY, &plan->last, error))
    return FALSE;
  if (!ends_at_node (self))
    return TRUE;
  ask_node (self, plan);
  if (plan->n_fourccs > 0)
    return TRUE;
  node = g_strdup_printf ("any pixel format of \"%s\":%u",
      link->sink.entity->name, link->sink.index);
  return fail_link (link, &plan->last, node, error);
}

static gboolean
suits_branches (const StdPads *self, const StdPlan *plan)
{
  g_autoptr (GArray) branches = std_route_list_branches (self->route);

  for (guint i = 0; i < branches->len; i++) {
    const StdPads branch = get_branch (self, branches, i);

    if (!try_route (&branch, &(StdPlan){ .source = plan->source }, NULL))
      return FALSE;
  }
  return TRUE;
}

/* The source's media bus codes, with @present first. */
static GArray *
list_codes (const StdPads *self, guint32 present)
{
  const StdPad *pad = std_route_source (self->route);
  GArray *codes = g_array_new (FALSE, FALSE, sizeof (guint32));

  g_array_append_val (codes, present);
  for (guint i = 0; i < STD_ENUM_LIMIT; i++) {
    struct v4l2_subdev_mbus_code_enum entry = {
      .pad = pad->index, .index = i, .which = ACTIVE
    };

    if (self->call (pad->entity, VIDIOC_SUBDEV_ENUM_MBUS_CODE, &entry,
            self->user_data) != 0)
      break;
    if (entry.code != present)
      g_array_append_val (codes, entry.code);
  }
  return codes;
}

static gint
compare_plans (gconstpointer a, gconstpointer b)
{
  return (gint) ((const StdPlan *) a)->fields -
      (gint) ((const StdPlan *) b)->fields;
}

/* With @all_branches, only the plans that every branch takes too. */
static GArray *
list_plans (const StdPads *self, gboolean all_branches, GError **error)
{
  GArray *plans = g_array_new (FALSE, FALSE, sizeof (StdPlan));
  g_autoptr (GError) refusal = NULL;
  g_autoptr (GArray) codes = NULL;
  PadFormat present = { 0 };

  if (!get_format (
          self, std_route_source (self->route), ACTIVE, &present, error))
    return plans;
  codes = list_codes (self, present.code);

  /* Only a decoder of analog video has a deinterlacer to switch on or off. */
  const guint32 fields[] = { present.field,
    present.field == V4L2_FIELD_NONE ? V4L2_FIELD_ALTERNATE : V4L2_FIELD_NONE };
  const guint n_fields = self->kind == STD_SIGNAL_ANALOG ? 2 : 1;

  for (guint i = 0; i < n_fields * codes->len; i++) {
    StdPlan plan = { .source = present };

    if (!try_source (self, g_array_index (codes, guint32, i / n_fields),
            fields[i % n_fields], &plan.source) ||
        !try_route (self, &plan, refusal ? NULL : &refusal) ||
        (all_branches && !suits_branches (self, &plan)))
      continue;
    g_array_append_val (plans, plan);
    if (self->kind == STD_SIGNAL_FREE)
      break;
  }

  g_array_sort (plans, compare_plans);
  if (plans->len == 0 && refusal)
    g_propagate_error (error, g_steal_pointer (&refusal));
  return plans;
}

/* Not every driver validates the branches, so one that refuses is no reason to
 * give up yet. */
GArray *
std_pads_list_plans (const StdPads *self, GError **error)
{
  GArray *plans = list_plans (self, TRUE, NULL);

  if (plans->len > 0)
    return plans;
  g_array_unref (plans);
  return list_plans (self, FALSE, error);
}

gboolean
std_pads_read (const StdPads *self, StdPlan *plan, GError **error)
{
  const StdRoute *route = self->route;
  guint last = route->n_links - 1;

  while (route->links[last]->source.entity->kind != STD_ENTITY_SUBDEV)
    last--;
  *plan = (StdPlan){ 0 };
  if (!get_format (
          self, std_route_source (route), ACTIVE, &plan->source, error) ||
      !get_format (
          self, &route->links[last]->source, ACTIVE, &plan->last, error))
    return FALSE;
  if (ends_at_node (self))
    ask_node (self, plan);
  return TRUE;
}

static gboolean
has_fourcc (const StdPlan *plan, guint32 fourcc)
{
  for (guint i = 0; i < plan->n_fourccs; i++) {
    if (plan->fourccs[i] == fourcc)
      return TRUE;
  }
  return FALSE;
}

/* Reads the node's @format, and holds it against @plan. */
static gboolean
node_matches (
    const StdPads *self, const StdPlan *plan, struct v4l2_format *format)
{
  const struct v4l2_pix_format *pix = &format->fmt.pix;
  struct v4l2_format fitted;

  *format = (struct v4l2_format){ .type = self->type };
  if (call_node (self, VIDIOC_G_FMT, format) != 0)
    return TRUE;
  fitted = *format;
  std_plan_fit_format (plan, TRUE, &fitted);
  return has_fourcc (plan, pix->pixelformat) &&
      pix->width == fitted.fmt.pix.width &&
      pix->height == fitted.fmt.pix.height &&
      pix->field == fitted.fmt.pix.field;
}

/* If this fails and the driver minds, std_pads_validate() reports it. */
static void
apply_to_branch (const StdPads *branch, PadFormat source)
{
  struct v4l2_format format;
  StdPlan plan;

  if (carry (branch, WALK_APPLY, &source, NULL) && ends_at_node (branch) &&
      std_pads_read (branch, &plan, NULL) && plan.n_fourccs > 0 &&
      !node_matches (branch, &plan, &format)) {
    format = (struct v4l2_format){ .type = branch->type };
    std_plan_fit_format (&plan, FALSE, &format);
    call_node (branch, VIDIOC_S_FMT, &format);
  }
}

gboolean
std_pads_apply (const StdPads *self, const StdPlan *plan, GError **error)
{
  g_autoptr (GArray) branches = std_route_list_branches (self->route);
  const StdPad *pad = std_route_source (self->route);
  PadFormat source = { 0 }, carried;

  if (!get_format (self, pad, ACTIVE, &source, error))
    return FALSE;
  if (!is_same (&source, &plan->source)) {
    source = plan->source;
    if (!set_format (self, pad, ACTIVE, &source, error))
      return FALSE;
  }
  carried = source;
  if (!carry (self, WALK_APPLY, &carried, error))
    return FALSE;
  for (guint i = 0; i < branches->len; i++) {
    const StdPads branch = get_branch (self, branches, i);

    apply_to_branch (&branch, source);
  }
  return TRUE;
}

static gboolean
validate_route (const StdPads *self, GError **error)
{
  const StdLink *link = std_route_last (self->route);
  struct v4l2_format format;
  const struct v4l2_pix_format *pix = &format.fmt.pix;
  g_autofree char *node = NULL;
  PadFormat carried;
  StdPlan plan;

  if (!std_pads_read (self, &plan, error))
    return FALSE;
  carried = plan.source;
  if (!carry (self, WALK_READ, &carried, error))
    return FALSE;
  if (!ends_at_node (self) || node_matches (self, &plan, &format))
    return TRUE;

  node = g_strdup_printf ("\"%s\":%u [%c%c%c%c/%ux%u field:%s]",
      link->sink.entity->name, link->sink.index, pix->pixelformat & 0x7f,
      pix->pixelformat >> 8 & 0x7f, pix->pixelformat >> 16 & 0x7f,
      pix->pixelformat >> 24 & 0x7f, pix->width, pix->height,
      field_name (pix->field));
  return fail_link (link, &plan.last, node, error);
}

gboolean
std_pads_validate (const StdPads *self, GError **error)
{
  g_autoptr (GArray) branches = std_route_list_branches (self->route);
  gboolean valid = validate_route (self, error);

  for (guint i = 0; valid && i < branches->len; i++) {
    const StdPads branch = get_branch (self, branches, i);

    valid = validate_route (&branch, error);
  }
  return valid;
}

const StdPlan *
std_plan_choose (const GArray *plans, guint32 fourcc, enum v4l2_field field)
{
  const StdPlan *chosen = NULL;

  for (guint i = 0; i < plans->len; i++) {
    const StdPlan *plan = &g_array_index (plans, StdPlan, i);

    if (!has_fourcc (plan, fourcc))
      continue;
    if (field == V4L2_FIELD_NONE && plan->fields == STD_FIELDS_DEINTERLACED)
      return plan;
    if (!chosen)
      chosen = plan;
  }
  return chosen ? chosen : &g_array_index (plans, StdPlan, 0);
}

void
std_plan_fit_format (
    const StdPlan *plan, gboolean weaves, struct v4l2_format *format)
{
  struct v4l2_pix_format *pix = &format->fmt.pix;

  if (!has_fourcc (plan, pix->pixelformat))
    pix->pixelformat = plan->fourccs[0];
  pix->width = plan->last.width;
  pix->height = plan->last.height;

  if (plan->fields == STD_FIELDS_UNLABELLED) {
    pix->field = V4L2_FIELD_NONE;
  } else if (!weaves || plan->last.field != V4L2_FIELD_ALTERNATE) {
    pix->field = plan->last.field;
  } else if (!V4L2_FIELD_HAS_T_OR_B (pix->field)) {
    if (!V4L2_FIELD_HAS_BOTH (pix->field))
      pix->field = V4L2_FIELD_INTERLACED;
    pix->height *= 2;
  }
  std_plan_copy_colorimetry (plan, format);
}

void
std_plan_copy_colorimetry (const StdPlan *plan, struct v4l2_format *format)
{
  const PadFormat *pad = plan->last.colorspace != V4L2_COLORSPACE_DEFAULT
      ? &plan->last
      : &plan->source;

#define COPY_COLORIMETRY(pix)               \
  G_STMT_START                              \
  {                                         \
    (pix).colorspace = pad->colorspace;     \
    (pix).ycbcr_enc = pad->ycbcr_enc;       \
    (pix).quantization = pad->quantization; \
    (pix).xfer_func = pad->xfer_func;       \
  }                                         \
  G_STMT_END

  if (pad->colorspace == V4L2_COLORSPACE_DEFAULT)
    return;
  if (V4L2_TYPE_IS_MULTIPLANAR (format->type))
    COPY_COLORIMETRY (format->fmt.pix_mp);
  else
    COPY_COLORIMETRY (format->fmt.pix);
#undef COPY_COLORIMETRY
}
