/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/discover.h"

#include "common/device/driver.h"
#include "common/device/media/media.h"
#include "common/device/port.h"

#define BEST_SCORE 3

gboolean
std_identity_same_card (const StdIdentity *a, const StdIdentity *b)
{
  return g_str_equal (a->driver, b->driver) &&
      g_str_equal (a->bus_info, b->bus_info);
}

/* @first_error tells why a node did not open, if one did not. */
static GPtrArray *
open_all (GError **first_error)
{
  GPtrArray *nodes =
      g_ptr_array_new_with_free_func ((GDestroyNotify) std_node_unref);
  g_autoptr (GPtrArray) paths = std_list_dev ("video");

  g_ptr_array_extend_and_steal (paths, std_list_dev ("vbi"));
  for (guint i = 0; i < paths->len; i++) {
    StdNode *node = std_node_open_shared (
        paths->pdata[i], first_error && !*first_error ? first_error : NULL);

    if (node)
      g_ptr_array_add (nodes, node);
  }
  return nodes;
}

GPtrArray *
std_discover_all (void)
{
  return open_all (NULL);
}

gboolean
std_discover_has_standards (const StdNode *node, StdRole role)
{
  g_autoptr (GArray) ports = std_port_list (node, role);
  StdPort only;

  for (guint i = 0; i < ports->len; i++) {
    if (g_array_index (ports, StdPort, i).kind != STD_SIGNAL_FREE)
      return TRUE;
  }
  return ports->len == 0 && std_port_get (node, role, &only, NULL) &&
      only.kind != STD_SIGNAL_FREE;
}

/* How well @node suits @role: 0 to BEST_SCORE. */
static guint
score (const StdNode *node, StdRole role)
{
  /* For VBI, prefer a node that the video element does not need. */
  if (std_role_is_vbi (role))
    return std_node_plays (node, std_role_sibling (role)) ? 0 : BEST_SCORE;
  return 2 * std_discover_has_standards (node, role) +
      std_media_has_source (node);
}

/* The best node for @role, on the card @identity if that is given. */
static StdNode *
pick (const GPtrArray *nodes, StdRole role, const StdIdentity *identity)
{
  StdNode *best = NULL;
  guint best_score = 0;

  for (guint i = 0; i < nodes->len && best_score < BEST_SCORE; i++) {
    StdNode *node = nodes->pdata[i];
    guint own_score;

    if (!std_node_plays (node, role) ||
        (identity && !std_identity_same_card (identity, &node->identity)))
      continue;
    own_score = score (node, role);
    if (!best || own_score > best_score) {
      best = node;
      best_score = own_score;
    }
  }
  return best;
}

StdNode *
std_discover_sibling (const GPtrArray *nodes, const StdNode *node, StdRole role)
{
  return pick (nodes, std_role_sibling (role), &node->identity);
}

static StdNode *
pick_default (const GPtrArray *nodes, StdRole role)
{
  if (std_role_is_vbi (role)) {
    const StdNode *video = pick (nodes, std_role_sibling (role), NULL);
    StdNode *sibling = video
        ? std_discover_sibling (nodes, video, std_role_sibling (role))
        : NULL;

    if (sibling)
      return sibling;
  }
  return pick (nodes, role, NULL);
}

static void
append_roles (GString *text, const StdNode *node)
{
  const char *separator = "";

  for (StdRole role = STD_ROLE_VIDEO_CAPTURE; role <= STD_ROLE_VBI_OUTPUT;
       role++) {
    if (std_node_plays (node, role)) {
      g_string_append_printf (text, "%s%s", separator, std_role_name (role));
      separator = " and ";
    }
  }
  if (!*separator)
    g_string_append (text, "neither video nor VBI");
}

/* Ends a message with the way out: the nodes that could play @role. */
static void
append_choices (GString *text, const GPtrArray *nodes, StdRole role)
{
  guint found = 0;

  for (guint i = 0; i < nodes->len; i++) {
    const StdNode *node = nodes->pdata[i];

    if (!std_node_plays (node, role))
      continue;
    if (found++ == 0)
      g_string_append_printf (
          text, " For %s, set \"device\" to", std_role_name (role));
    else
      g_string_append (text, " or");
    g_string_append_printf (text, " %s (%s)", node->path, node->identity.card);
  }
  if (found > 0) {
    g_string_append_c (text, '.');
    return;
  }

  g_string_append_printf (text, "%sNo device under /dev does %s.",
      text->len ? " " : "", std_role_name (role));
  for (guint i = 0; i < nodes->len; i++) {
    const StdNode *node = nodes->pdata[i];

    g_string_append_printf (text, " %s does ", node->path);
    append_roles (text, node);
    g_string_append_c (text, '.');
  }
  g_string_append (text, " Plug one in, and check that its driver is loaded.");
}

/* A node of the caller's own for @found, under the name @path if that is given.
 * Where opening or closing any node disturbs the card, all of its nodes are
 * opened now, before it is tuned, and later searches find them open. */
static StdNode *
claim (StdNode *found, const char *path, GError **error)
{
  g_autoptr (GPtrArray) nodes = NULL;
  StdNode *node;

  if (!found->driver->open_disturbs)
    return std_node_ref (found);
  if (!(node = std_node_open (path ? path : found->path, error)))
    return NULL;

  nodes = std_discover_all ();
  for (guint i = 0; i < nodes->len; i++) {
    StdNode *other = nodes->pdata[i];

    if (std_identity_same_card (&node->identity, &other->identity))
      std_node_keep_open (node, other);
  }
  return node;
}

/* @searched gets the nodes that were opened. */
static StdNode *
open_default (StdRole role, GPtrArray **searched, GError **error)
{
  g_autoptr (GError) refusal = NULL;
  const GPtrArray *nodes = *searched = open_all (&refusal);
  StdNode *node = pick_default (nodes, role);
  g_autoptr (GString) text = NULL;

  if (node)
    return std_node_ref (node);

  if (refusal && refusal->code != STD_ERROR_NOT_FOUND) {
    g_propagate_error (error, g_steal_pointer (&refusal));
    return NULL;
  }
  text = g_string_new (NULL);
  append_choices (text, nodes, role);
  g_set_error_literal (error, STD_ERROR, STD_ERROR_NOT_FOUND, text->str);
  return NULL;
}

StdNode *
std_discover_peek (const char *path, StdRole role, GError **error)
{
  g_autoptr (GError) failure = NULL;
  g_autoptr (StdNode) node = NULL;
  g_autoptr (GPtrArray) nodes = NULL;
  g_autoptr (GString) text = NULL;

  if (!path)
    return open_default (role, &nodes, error);

  node = std_node_open_shared (path, &failure);
  if (node && std_node_plays (node, role))
    return g_steal_pointer (&node);
  if (failure && failure->code != STD_ERROR_NOT_FOUND) {
    g_propagate_error (error, g_steal_pointer (&failure));
    return NULL;
  }

  text = g_string_new (failure ? failure->message : NULL);
  if (node) {
    g_string_append_printf (text, "%s (%s) does ", path, node->identity.card);
    append_roles (text, node);
    g_string_append_printf (text, ", not %s.", std_role_name (role));
  }
  nodes = std_discover_all ();
  append_choices (text, nodes, role);
  g_set_error_literal (error, STD_ERROR,
      node ? STD_ERROR_SETTINGS : STD_ERROR_NOT_FOUND, text->str);
  return NULL;
}

StdNode *
std_discover_open (const char *path, StdRole role, GError **error)
{
  g_autoptr (GPtrArray) searched = NULL;
  g_autoptr (StdNode) found = path ? std_discover_peek (path, role, error)
                                   : open_default (role, &searched, error);

  return found ? claim (found, path, error) : NULL;
}

static gboolean
is_same_function (
    const StdNode *node, const StdIdentity *identity, StdRole role)
{
  return std_node_plays (node, role) &&
      std_identity_same_card (identity, &node->identity) &&
      g_str_equal (identity->card, node->identity.card);
}

StdNode *
std_discover_again (const StdIdentity *identity, const char *path, StdRole role)
{
  g_autoptr (StdNode) same = std_node_open_shared (path, NULL);
  g_autoptr (GPtrArray) nodes = NULL;
  StdNode *moved;

  if (same && is_same_function (same, identity, role))
    return claim (same, path, NULL);

  nodes = std_discover_all ();
  for (guint i = nodes->len; i-- > 0;) {
    if (!is_same_function (nodes->pdata[i], identity, role))
      g_ptr_array_remove_index (nodes, i);
  }
  moved = pick (nodes, role, NULL);
  return moved ? claim (moved, NULL, NULL) : NULL;
}
