/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A libFuzzer target for the VBI layouts, payloads, renderer and slicers. */
#include "common/vbi/slicer.h"
#include "common/vbi/cpu.h"
#include "common/vbi/packing.h"
#include "common/vbi/payload.h"
#include "common/vbi/renderer.h"
#include "input.h"

/* Larger frames only slow the search down. */
#define MAX_FRAME_SIZE 40000
#define MAX_FRAMES 12

static void
parse_payload (const StdVbiLine *line)
{
  guint8 unit[STD_VBI_DATA_UNIT_SIZE], triplet[STD_VBI_TRIPLET_SIZE];
  StdVbiCgms cgms;
  StdVbiWss wss;
  StdVbiVps vps;

  if (std_vbi_wss_decode (line->data, &wss))
    g_assert_nonnull (std_vbi_wss_aspect_info (wss.aspect)->name);
  if (std_vbi_cgms_decode (line->data, &cgms))
    g_assert_nonnull (std_vbi_copy_control_name (cgms.copy_control));
  std_vbi_vps_decode (line->data, &vps);
  std_vbi_data_unit_pack (line, unit);
  std_vbi_triplet_pack (line, triplet);
}

/* Returns how many frames there were. */
static guint
pull_and_check (
    StdVbiSlicer *slicer, const StdVbiLayout *layout, StdVbiServices wanted)
{
  guint n_frames = 0;

  for (StdVbiFrame frame; std_vbi_slicer_pull (slicer, &frame); n_frames++) {
    gsize size = frame.n_lines * sizeof *frame.lines;
    g_autofree StdVbiLine *tidy = g_memdup2 (frame.lines, size);
    gsize n_tidy = std_vbi_lines_tidy (tidy, frame.n_lines, wanted);

    g_assert_cmpuint (frame.n_lines, <=, std_vbi_layout_rows (layout));
    g_assert_cmpmem (tidy, n_tidy * sizeof *tidy, frame.lines, size);
  }
  return n_frames;
}

/* Each frame is in an allocation of its own, so that a read outside it shows.
 */
static void
slice_frames (const Header *header, const StdVbiLayout *layout,
    const guint8 *data, gsize size)
{
  gsize frame_size = std_vbi_layout_frame_size (layout);
  guint n_frames = CLAMP (size / frame_size, 2, MAX_FRAMES), n_held = 0;
  g_autoptr (StdVbiSlicer) slicer =
      std_vbi_slicer_new (layout, header->services, header->slicer_flags & 7);
  StdVbiServices wanted = header->services &
      std_vbi_services_for_lines (layout->lines) &
      ~std_vbi_slicer_get_withheld (slicer);

  for (guint i = 0; i < n_frames; i++) {
    g_autofree guint8 *samples = g_malloc0 (frame_size);
    gsize at = (i + 1) * frame_size <= size ? i * frame_size : 0;

    memcpy (samples, data + at, MIN (frame_size, size - at));
    std_vbi_slicer_push (slicer, samples);
    n_held += 1 - pull_and_check (slicer, layout, wanted);
    g_assert_cmpuint (n_held, <=, std_vbi_slicer_get_max_delay (slicer));

    if (i + 1 == header->reset_after) {
      std_vbi_slicer_reset (slicer);
      n_held = 0;
    }
  }
  std_vbi_slicer_drain (slicer);
  g_assert_cmpuint (pull_and_check (slicer, layout, wanted), ==, n_held);
}

static void
render_and_slice (const Header *header, const StdVbiLayout *layout,
    const guint8 *data, gsize size)
{
  const gsize frame_size = std_vbi_layout_frame_size (layout);
  const gsize n_lines = size / sizeof (StdVbiLine);
  g_autoptr (StdVbiRenderer) renderer = std_vbi_renderer_new (layout);
  g_autofree StdVbiLine *lines = g_memdup2 (data, n_lines * sizeof *lines);
  g_autofree guint8 *samples = g_malloc (frame_size);

  for (gsize i = 0; i < n_lines; i++)
    parse_payload (&lines[i]);
  std_vbi_renderer_render (renderer, lines, n_lines, samples);
  slice_frames (header, layout, samples, frame_size);
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  g_autoptr (GError) error = NULL;
  StdVbiLayout layout;
  Header header;

  if (!take_header (&header, &data, &size))
    return 0;
  if (!std_vbi_layout_from_v4l2 (
          &layout, &header.format, header.lines, &error)) {
    g_assert_nonnull (error);
    return 0;
  }
  if (std_vbi_layout_frame_size (&layout) > MAX_FRAME_SIZE)
    return 0;

  std_cpu_set_limit (header.cpu_level % STD_CPU_N_LEVELS);
  if (header.form % N_FORMS == FORM_SLICED)
    render_and_slice (&header, &layout, data, size);
  else
    slice_frames (&header, &layout, data, size);
  return 0;
}
