/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Formats on the route decoder -> receiver -> node, with entities that answer
 * from plain data. */
#include "common/device/media/pads.h"

#include <errno.h>
#include <string.h>

#include "suites.h"

#define UYVY MEDIA_BUS_FMT_UYVY8_1X16
#define RGB MEDIA_BUS_FMT_RGB888_1X24
#define ALTERNATE V4L2_FIELD_ALTERNATE
#define NONE V4L2_FIELD_NONE

typedef struct v4l2_mbus_framefmt PadFormat;

typedef struct {
  gboolean has_deinterlacer, drops_fields;
  guint32 codes[2]; /* the source's; the receiver takes only UYVY */
  PadFormat source, receiver[2][2]; /* by "which", then by pad */
  guint writes;

  StdTopology *topology;
  GArray *routes;
  StdPads pads;
} Board;

static int
answer_as_source (Board *self, gboolean set, struct v4l2_subdev_format *request)
{
  PadFormat format = self->source;

  if (set && self->has_deinterlacer)
    format.field = request->format.field == NONE ? NONE : ALTERNATE;
  if (set && request->format.code == self->codes[1])
    format.code = self->codes[1];
  format.height = format.field == NONE ? 576 : 288;
  request->format = format;
  if (request->which == V4L2_SUBDEV_FORMAT_ACTIVE)
    self->source = format;
  return 0;
}

static int
answer (
    const StdEntity *entity, unsigned long call, void *argument, gpointer data)
{
  Board *self = data;
  const gboolean set = call == VIDIOC_SUBDEV_S_FMT;
  struct v4l2_subdev_mbus_code_enum *code = argument;
  struct v4l2_subdev_format *request = argument;
  struct v4l2_fmtdesc *entry = argument;

  if (call == VIDIOC_ENUM_FMT) {
    entry->pixelformat = V4L2_PIX_FMT_UYVY;
    return entry->index == 0 && entry->mbus_code == UYVY ? 0 : EINVAL;
  }
  if (call == VIDIOC_SUBDEV_ENUM_MBUS_CODE) {
    code->code = code->index < 2 ? self->codes[code->index] : 0;
    return code->code ? 0 : EINVAL;
  }
  if (!set && call != VIDIOC_SUBDEV_G_FMT)
    return ENOTTY;

  self->writes += set && request->which == V4L2_SUBDEV_FORMAT_ACTIVE;
  if (entity->n_sinks == 0)
    return answer_as_source (self, set, request);
  if (set) {
    request->format.code = UYVY;
    if (self->drops_fields)
      request->format.field = NONE;
    self->receiver[request->which][0] = request->format;
    self->receiver[request->which][1] = request->format;
  }
  request->format = self->receiver[request->which][request->pad];
  return 0;
}

static void
board_init (Board *self, StdSignalKind kind)
{
  self->topology = graph_new ("decoder:0 #> receiver:0, receiver:1 #> node:0");
  self->routes =
      std_route_list (self->topology, graph_find (self->topology, "node"));
  self->pads = (StdPads){ &g_array_index (self->routes, StdRoute, 0), kind,
    V4L2_BUF_TYPE_VIDEO_CAPTURE, answer, self };
  self->source = (PadFormat){ 720, 288, self->codes[0], ALTERNATE,
    V4L2_COLORSPACE_SMPTE170M };
  for (guint pad = 0; pad < 2; pad++)
    self->receiver[V4L2_SUBDEV_FORMAT_ACTIVE][pad] =
        (PadFormat){ 640, 480, UYVY, NONE };
}

static void
board_clear (Board *self)
{
  g_array_unref (self->routes);
  std_topology_free (self->topology);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Board, board_clear)

static const struct {
  const char *name;
  gboolean has_deinterlacer, drops_fields, weaves;
  enum v4l2_field asked, field;
  guint height;
} field_cases[] = {
  { "alternate", TRUE, FALSE, FALSE, V4L2_FIELD_INTERLACED, ALTERNATE, 288 },
  { "woven", TRUE, FALSE, TRUE, V4L2_FIELD_ANY, V4L2_FIELD_INTERLACED, 576 },
  { "not-woven", TRUE, FALSE, TRUE, ALTERNATE, ALTERNATE, 288 },
  { "one-field", TRUE, FALSE, TRUE, V4L2_FIELD_TOP, V4L2_FIELD_TOP, 288 },
  { "deinterlacer-asked-for", TRUE, FALSE, TRUE, NONE, NONE, 576 },
  { "deinterlacer-needed", TRUE, TRUE, FALSE, V4L2_FIELD_INTERLACED, NONE,
      576 },
  { "no-deinterlacer", FALSE, FALSE, FALSE, NONE, ALTERNATE, 288 },
  { "as-pictures", FALSE, TRUE, FALSE, V4L2_FIELD_INTERLACED, NONE, 288 },
};

static void
test_fields (gconstpointer data)
{
  const guint i = GPOINTER_TO_UINT (data);
  g_auto (Board) board = { field_cases[i].has_deinterlacer,
    field_cases[i].drops_fields, { UYVY } };
  struct v4l2_format format = { V4L2_BUF_TYPE_VIDEO_CAPTURE,
    .fmt.pix = { 640, 480, V4L2_PIX_FMT_YUYV, field_cases[i].asked } };
  g_autoptr (GArray) plans = NULL;
  const StdPlan *plan;

  board_init (&board, STD_SIGNAL_ANALOG);
  plans = std_pads_list_plans (&board.pads, NULL);
  g_assert_cmpuint (board.writes, ==, 0);
  plan = std_plan_choose (plans, V4L2_PIX_FMT_UYVY, field_cases[i].asked);
  std_plan_fit_format (plan, field_cases[i].weaves, &format);
  g_assert_cmpuint (format.fmt.pix.pixelformat, ==, V4L2_PIX_FMT_UYVY);
  g_assert_cmpuint (format.fmt.pix.width, ==, 720);
  g_assert_cmpuint (format.fmt.pix.height, ==, field_cases[i].height);
  g_assert_cmpuint (format.fmt.pix.field, ==, field_cases[i].field);
  g_assert_cmpuint (format.fmt.pix.colorspace, ==, V4L2_COLORSPACE_SMPTE170M);

  g_assert_true (std_pads_apply (&board.pads, plan, NULL));
  g_assert_true (std_pads_validate (&board.pads, NULL));
  g_assert_cmpmem (&board.receiver[V4L2_SUBDEV_FORMAT_ACTIVE][1],
      sizeof plan->last, &plan->last, sizeof plan->last);

  board.writes = 0;
  g_assert_true (std_pads_apply (&board.pads, plan, NULL));
  g_assert_cmpuint (board.writes, ==, 0);
}

static void
test_another_code_is_found (void)
{
  g_auto (Board) board = { .codes = { RGB, UYVY } };
  g_autoptr (GArray) plans = NULL;

  board_init (&board, STD_SIGNAL_FREE);
  plans = std_pads_list_plans (&board.pads, NULL);
  g_assert_cmpuint (plans->len, ==, 1);
  g_assert_cmpuint (g_array_index (plans, StdPlan, 0).source.code, ==, UYVY);
}

static void
test_scaler_is_kept (void)
{
  g_auto (Board) board = { .codes = { UYVY } };
  PadFormat *active = board.receiver[V4L2_SUBDEV_FORMAT_ACTIVE];
  g_autoptr (GArray) plans = NULL;

  board_init (&board, STD_SIGNAL_ANALOG);
  active[0] = active[1] = board.source;
  active[1].width = 360;
  plans = std_pads_list_plans (&board.pads, NULL);
  g_assert_cmpuint (g_array_index (plans, StdPlan, 0).last.width, ==, 360);
  g_assert_true (
      std_pads_apply (&board.pads, &g_array_index (plans, StdPlan, 0), NULL));
  g_assert_cmpuint (active[1].width, ==, 360);
}

static void
test_mismatch_names_both_pads (void)
{
  g_auto (Board) board = { .codes = { MEDIA_BUS_FMT_UYVY8_2X8 } };
  g_autoptr (GError) planned = NULL;
  g_autoptr (GError) present = NULL;
  g_autoptr (GArray) plans = NULL;

  board_init (&board, STD_SIGNAL_ANALOG);
  plans = std_pads_list_plans (&board.pads, &planned);
  g_assert_cmpuint (plans->len, ==, 0);
  g_assert_cmpstr (planned->message, ==,
      "\"decoder\":0 [UYVY8_2X8/720x288 field:alternate] does not match "
      "\"receiver\":0 [UYVY8_1X16/720x288 field:alternate].");
  g_assert_false (std_pads_validate (&board.pads, &present));
  g_assert_nonnull (strstr (
      present->message, "\"receiver\":0 [UYVY8_1X16/640x480 field:none]"));
}

void
add_pad_tests (void)
{
  for (guint i = 0; i < G_N_ELEMENTS (field_cases); i++) {
    g_autofree char *path =
        g_strconcat ("/pads/fields/", field_cases[i].name, NULL);

    g_test_add_data_func (path, GUINT_TO_POINTER (i), test_fields);
  }
  g_test_add_func ("/pads/another-code-is-found", test_another_code_is_found);
  g_test_add_func ("/pads/scaler-is-kept", test_scaler_is_kept);
  g_test_add_func (
      "/pads/mismatch-names-both-pads", test_mismatch_names_both_pads);
}
