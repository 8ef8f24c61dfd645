/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which routes lead to a node, which is taken, and which links change. */
#include "suites.h"

#define RCAR                                                  \
  "decoder:0 #> csi0:0, hdmi:0 #> csi1:0, csi0:2 -> node:0, " \
  "csi0:1 -> node:0, csi1:1 -> node:0, "

static const struct {
  const char *name, *links;
  const char *inputs; /* the routes' names */
  gint chosen;
  const char *changes; /* that select the last input */
} boards[] = {
  { "immutable", "decoder:0 #> csi:0, csi:1 #> node:0", "decoder ", 0, "" },
  { "one-route", "hdmi:0 #> csi:0, csi:1 -> node:0", "hdmi ", 0,
      "+csi:1>node:0 " },
  { "several-routes", RCAR "csi1:2 -> node:0", "decoder hdmi ", -1,
      "+csi1:1>node:0 " },
  { "set-channel-is-kept", RCAR "csi1:2 => node:0", "decoder hdmi ", 1, "" },
  { "sink-takes-one-link", RCAR "csi0:3 => node:0", "decoder hdmi ", 0,
      "-csi0:3>node:0 +csi1:1>node:0 " },
  { "multiplexer-takes-one-input",
      "hdmi:0 => mux:0, decoder:0 -> mux:1, mux:2 -> csi:0, csi:2 -> node:0, "
      "csi:1 -> deinterlacer:0, deinterlacer:1 -> node:0",
      "hdmi decoder ", -1,
      "-hdmi:0>mux:0 +decoder:0>mux:1 +mux:2>csi:0 +csi:2>node:0 " },
  { "connectors",
      "connector0:0 => decoder:0, connector1:0 -> decoder:1, "
      "decoder:2 #> node:0",
      "connector0 connector1 ", 0,
      "-connector0:0>decoder:0 +connector1:0>decoder:1 " },
  { "channel-of-another-sink",
      "hdmi:0 #> csi:0, csi:2 -> node1:0, csi:3 -> node:0, node2:0 -> csi:1",
      "", -1, "" },
  { "fed-from-memory", "node1:0 #> isp:0, isp:1 #> node:0", "", -1, "" },
  { "loop", "a:1 => b:0, b:1 => a:0, b:1 => node:0", "", -1, "" },
};

static void
test_board (gconstpointer data)
{
  const guint index = GPOINTER_TO_UINT (data);
  g_autoptr (StdTopology) topology = graph_new (boards[index].links);
  g_autoptr (GArray) routes =
      std_route_list (topology, graph_find (topology, "node"));
  g_autoptr (GString) inputs = g_string_new (NULL);
  g_autoptr (GString) changed = g_string_new (NULL);
  g_autoptr (GPtrArray) changes = NULL;

  for (guint i = 0; i < routes->len; i++) {
    const StdRoute *route = &g_array_index (routes, StdRoute, i);

    g_string_append_printf (inputs, "%s ", std_route_name (route));
    g_assert_cmpint (
        std_route_source (route)->entity->kind, ==, STD_ENTITY_SUBDEV);
    if (i + 1 == routes->len)
      changes = std_route_list_changes (route);
  }
  for (guint i = 0; changes && i < changes->len; i++) {
    const StdLink *link = changes->pdata[i];

    g_string_append_printf (changed, "%c%s:%u>%s:%u ",
        std_link_is_enabled (link) ? '-' : '+', link->source.entity->name,
        link->source.index, link->sink.entity->name, link->sink.index);
  }
  g_assert_cmpstr (inputs->str, ==, boards[index].inputs);
  g_assert_cmpint (std_route_choose (routes, -1), ==, boards[index].chosen);
  g_assert_cmpstr (changed->str, ==, boards[index].changes);
}

static void
test_consumers (void)
{
  g_autoptr (StdTopology) topology =
      graph_new ("decoder:0 #> csi:0, csi:1 => node0:0, csi:2 -> node1:0, "
                 "decoder:0 => node2:0");
  g_autoptr (GPtrArray) of_decoder =
      std_topology_list_consumers (topology, graph_find (topology, "decoder"));
  g_autoptr (GPtrArray) of_receiver =
      std_topology_list_consumers (topology, graph_find (topology, "csi"));

  g_assert_cmpuint (of_decoder->len, ==, 2);
  g_assert_cmpuint (of_receiver->len, ==, 1);
  g_assert_true (of_receiver->pdata[0] == graph_find (topology, "node0"));
}

static void
test_branches (void)
{
  g_autoptr (StdTopology) topology =
      graph_new ("decoder:0 #> csi:0, csi:1 #> node:0, decoder:0 #> isp:0, "
                 "isp:1 => node1:0, csi:1 => scaler:0, scaler:1 -> node2:0, "
                 "csi:1 -> node3:0, csi:2 => node4:0");
  g_autoptr (GArray) routes =
      std_route_list (topology, graph_find (topology, "node"));
  g_autoptr (GArray) branches =
      std_route_list_branches (&g_array_index (routes, StdRoute, 0));
  const StdRoute *branch = &g_array_index (branches, StdRoute, 0);

  g_assert_cmpuint (branches->len, ==, 2);
  g_assert_cmpstr (std_route_last (&branch[0])->sink.entity->name, ==, "node1");
  g_assert_cmpstr (
      std_route_last (&branch[1])->sink.entity->name, ==, "scaler");
  g_assert_cmpstr (std_route_name (&branch[1]), ==, "decoder");
}

/* Receivers linked at random, loops included, each with pad 0 as its sink. */
static StdTopology *
random_graph (GRand *random)
{
  g_autoptr (GString) links = g_string_new ("r0:1 -> node:0");

  for (gint i = g_rand_int_range (random, 1, 40); i > 0; i--) {
    const gint from = g_rand_int_range (random, 0, 12);

    g_string_append_printf (links, ", %s%d:1 %c> r%d:0",
        from < 8 ? "r" : "decoder", from, g_rand_boolean (random) ? '=' : '-',
        g_rand_int_range (random, 0, 8));
  }
  return graph_new (links->str);
}

static void
test_any_listed_route_can_be_selected (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  guint selected = 0;

  for (guint round = 0; round < 300; round++) {
    g_autoptr (StdTopology) topology = random_graph (random);
    const StdEntity *node = graph_find (topology, "node");
    g_autoptr (GArray) routes = std_route_list (topology, node);
    g_autoptr (GPtrArray) changes = NULL;
    g_autoptr (GArray) after = NULL;
    const StdRoute *route;
    gint index;

    if (routes->len == 0)
      continue;
    index = g_rand_int_range (random, 0, (gint) routes->len);
    route = &g_array_index (routes, StdRoute, index);
    g_assert_true (std_route_last (route)->sink.entity == node);
    for (guint i = 1; i < route->n_links; i++)
      g_assert_true (
          route->links[i - 1]->sink.entity == route->links[i]->source.entity);

    changes = std_route_list_changes (route);
    for (guint i = 0; i < changes->len; i++)
      ((StdLink *) changes->pdata[i])->flags ^= MEDIA_LNK_FL_ENABLED;
    after = std_route_list (topology, node);
    g_assert_cmpuint (after->len, ==, routes->len);
    g_assert_cmpint (std_route_choose (after, index), ==, index);
    selected++;
  }
  g_assert_cmpuint (selected, >, 100);
}

void
add_route_tests (void)
{
  for (guint i = 0; i < G_N_ELEMENTS (boards); i++) {
    g_autofree char *path = g_strconcat ("/routes/", boards[i].name, NULL);

    g_test_add_data_func (path, GUINT_TO_POINTER (i), test_board);
  }
  g_test_add_func ("/routes/consumers", test_consumers);
  g_test_add_func ("/routes/branches", test_branches);
  g_test_add_func ("/routes/any-listed-route-can-be-selected",
      test_any_listed_route_can_be_selected);
}
