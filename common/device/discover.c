/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/discover.h"

#include <string.h>

#include "common/device/port.h"

gboolean
std_identity_same_card (const StdIdentity *a, const StdIdentity *b)
{
  return g_str_equal (a->driver, b->driver) &&
      g_str_equal (a->bus_info, b->bus_info);
}

static gboolean
is_numbered (const char *name, const char *prefix)
{
  const char *number;

  if (!g_str_has_prefix (name, prefix))
    return FALSE;
  number = name + strlen (prefix);
  return *number && number[strspn (number, "0123456789")] == '\0';
}

/* Descending by kind, so that video comes before VBI, then by number. */
static gint
compare_paths (gconstpointer a, gconstpointer b)
{
  const char *first = *(char *const *) a, *second = *(char *const *) b;
  const gint kind = strncmp (second, first, strlen ("/dev/vbi"));

  return kind != 0 ? kind : strverscmp (first, second);
}

/* @first_error tells why a node did not open, if one did not. */
static GPtrArray *
open_all (GError **first_error)
{
  GPtrArray *nodes =
      g_ptr_array_new_with_free_func ((GDestroyNotify) std_node_unref);
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) dev = g_dir_open ("/dev", 0, NULL);
  const char *name;

  while (dev && (name = g_dir_read_name (dev))) {
    if (is_numbered (name, "video") || is_numbered (name, "vbi"))
      g_ptr_array_add (paths, g_strconcat ("/dev/", name, NULL));
  }
  g_ptr_array_sort (paths, compare_paths);

  for (guint i = 0; i < paths->len; i++) {
    StdNode *node = std_node_open (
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

  for (guint i = 0; i < ports->len; i++) {
    if (g_array_index (ports, StdPort, i).kind != STD_SIGNAL_FREE)
      return TRUE;
  }
  return FALSE;
}

/* The best node for @role, on the card @identity if that is given. */
static StdNode *
pick (const GPtrArray *nodes, StdRole role, const StdIdentity *identity)
{
  StdNode *fallback = NULL;

  for (guint i = 0; i < nodes->len; i++) {
    StdNode *node = nodes->pdata[i];

    if (!std_node_plays (node, role) ||
        (identity && !std_identity_same_card (identity, &node->identity)))
      continue;
    /* For VBI, prefer a node that the video element does not need. */
    if (std_role_is_vbi (role) ? !std_node_plays (node, std_role_sibling (role))
                               : std_discover_has_standards (node, role))
      return node;
    if (!fallback)
      fallback = node;
  }
  return fallback;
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

static StdNode *
open_default (StdRole role, GError **error)
{
  g_autoptr (GError) refusal = NULL;
  g_autoptr (GPtrArray) nodes = open_all (&refusal);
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
std_discover_open (const char *path, StdRole role, GError **error)
{
  g_autoptr (GError) failure = NULL;
  g_autoptr (StdNode) node = NULL;
  g_autoptr (GPtrArray) nodes = NULL;
  g_autoptr (GString) text = NULL;

  if (!path)
    return open_default (role, error);

  node = std_node_open (path, &failure);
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
  g_autoptr (StdNode) same = std_node_open (path, NULL);
  g_autoptr (GPtrArray) nodes = NULL;
  StdNode *moved;

  if (same && is_same_function (same, identity, role))
    return g_steal_pointer (&same);

  nodes = std_discover_all ();
  for (guint i = nodes->len; i-- > 0;) {
    if (!is_same_function (nodes->pdata[i], identity, role))
      g_ptr_array_remove_index (nodes, i);
  }
  moved = pick (nodes, role, NULL);
  return moved ? std_node_ref (moved) : NULL;
}
