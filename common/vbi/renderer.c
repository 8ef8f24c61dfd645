/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/renderer.h"

#include <math.h>

#include "common/vbi/elements.h"

#define BLANKING (16 << 8)
#define WHITE (235 << 8)

/* The transitions of the captions' run-in, which is a sine wave. */
#define CAPTION_RUN_IN_EDGES 14

/* A sample's nearest element boundary, and what the element after it adds to
 * the sample. The element before it adds the rest of the swing. */
typedef struct {
  guint16 boundary;
  guint16 after;
} Tap;

typedef struct {
  const StdVbiService *service;
  guint16 swing;
  Tap *taps; /* one for each sample of a row */
} Shape;

struct StdVbiRenderer {
  StdVbiLayout layout;
  GArray *shapes;
  gboolean *taken; /* for each row */
};

static gboolean
can_carry (const StdVbiLayout *layout, const StdVbiService *service)
{
  double first = (std_vbi_layout_row_start (layout) - service->start) *
      service->element_rate;
  double last = first +
      layout->samples_per_line * service->element_rate / layout->sampling_rate;

  return std_vbi_elements_fit (service, layout) &&
      first <= std_vbi_elements_optional (service) &&
      last >= std_vbi_elements_count (service);
}

/* Transitions are sine-squared, which keeps the spectrum in the video band
 * without overshoot. */
static Shape
make_shape (const StdVbiLayout *layout, const StdVbiService *service)
{
  double start = std_vbi_layout_row_start (layout) - service->start;
  guint n_elements = std_vbi_elements_count (service);
  Shape shape = {
    .service = service,
    .swing = lround (service->level * (WHITE - BLANKING)),
    .taps = g_new (Tap, layout->samples_per_line),
  };

  for (guint i = 0; i < layout->samples_per_line; i++) {
    double at =
        (start + (double) i / layout->sampling_rate) * service->element_rate;
    double boundary = CLAMP (round (at), 0, n_elements);
    gboolean sine = service->coding == STD_VBI_CODING_CAPTION &&
        boundary < CAPTION_RUN_IN_EDGES;
    double width = sine ? 1 : service->edge * service->element_rate;
    double phase = CLAMP ((at - boundary) / width, -0.5, 0.5);

    shape.taps[i] = (Tap){
      .boundary = boundary,
      .after = lround (shape.swing * (1 + sin (G_PI * phase)) / 2),
    };
  }
  return shape;
}

static void
clear_shape (gpointer shape)
{
  g_free (((Shape *) shape)->taps);
}

StdVbiRenderer *
std_vbi_renderer_new (const StdVbiLayout *layout)
{
  StdVbiRenderer *renderer = g_new0 (StdVbiRenderer, 1);

  renderer->layout = *layout;
  renderer->taken = g_new (gboolean, std_vbi_layout_rows (layout));
  renderer->shapes = g_array_new (FALSE, FALSE, sizeof (Shape));
  g_array_set_clear_func (renderer->shapes, clear_shape);

  for (const StdVbiService *service = std_vbi_services; service->id;
       service++) {
    if (can_carry (layout, service)) {
      Shape shape = make_shape (layout, service);

      g_array_append_val (renderer->shapes, shape);
    }
  }
  return renderer;
}

void
std_vbi_renderer_free (StdVbiRenderer *renderer)
{
  g_array_unref (renderer->shapes);
  g_free (renderer->taken);
  g_free (renderer);
}

static const Shape *
find_shape (const StdVbiRenderer *renderer, guint32 id)
{
  for (guint i = 0; i < renderer->shapes->len; i++) {
    const Shape *shape = &g_array_index (renderer->shapes, Shape, i);

    if (shape->service->id == id)
      return shape;
  }
  return NULL;
}

/* The first free row of @field with a line from @first to @last, or -1. */
static gint
find_row (const StdVbiRenderer *renderer, guint field, guint first, guint last)
{
  const StdVbiLayout *layout = &renderer->layout;

  for (guint i = 0; i < layout->line_count[field]; i++) {
    guint row = std_vbi_layout_row (layout, field, i);
    guint line = std_vbi_layout_position (layout, row).line;

    if (!renderer->taken[row] &&
        (layout->first_line[field] == 0 || (line >= first && line <= last)))
      return row;
  }
  return -1;
}

static gint
place_line (const StdVbiRenderer *renderer, const StdVbiService *service,
    const StdVbiLine *line)
{
  gint row;

  if (line->field > 1)
    return -1;
  if (line->line != 0)
    return find_row (renderer, line->field, line->line, line->line);

  row =
      find_row (renderer, line->field, service->usual_line, service->last_line);
  if (row < 0)
    row = find_row (
        renderer, line->field, service->first_line, service->last_line);
  return row;
}

static inline void
put_sample (StdVbiFormat format, guint8 *samples, gsize index, guint value)
{
  if (format == STD_VBI_FORMAT_GRAY8) {
    samples[index] = (value + 128) >> 8;
  } else {
    samples[2 * index] = value;
    samples[2 * index + 1] = value >> 8;
  }
}

static void
draw (const StdVbiLayout *layout, const Shape *shape, const guint8 *data,
    guint8 *row)
{
  guint n_elements = std_vbi_elements_count (shape->service);
  guint8 high[STD_VBI_MAX_ELEMENTS + 2] = { 0 };
  StdVbiElements elements;

  /* Blanking stands before the first element and after the last. */
  std_vbi_elements_encode (shape->service, data, &elements);
  for (guint i = 0; i < n_elements; i++)
    high[i + 1] = std_vbi_elements_get (&elements, i);

  for (guint i = 0; i < layout->samples_per_line; i++) {
    Tap tap = shape->taps[i];

    put_sample (layout->format, row, i,
        BLANKING + high[tap.boundary] * (shape->swing - tap.after) +
            high[tap.boundary + 1] * tap.after);
  }
}

static void
blank (const StdVbiLayout *layout, guint8 *samples)
{
  gsize row_size = std_vbi_layout_row_size (layout);

  for (guint i = 0; i < layout->samples_per_line; i++)
    put_sample (layout->format, samples, i, BLANKING);
  for (guint row = 1; row < std_vbi_layout_rows (layout); row++)
    memcpy (samples + row * row_size, samples, row_size);
}

static gboolean
render_line (StdVbiRenderer *renderer, const StdVbiLine *line, guint8 *samples)
{
  const StdVbiLayout *layout = &renderer->layout;
  const Shape *shape = find_shape (renderer, line->id);
  gint row = shape ? place_line (renderer, shape->service, line) : -1;

  if (row < 0)
    return FALSE;

  renderer->taken[row] = TRUE;
  draw (layout, shape, line->data,
      samples + row * std_vbi_layout_row_size (layout));
  return TRUE;
}

/* Lines that can go on the fewest rows are placed first. */
typedef enum {
  PASS_NUMBERED,
  PASS_USUAL_LINE,
  PASS_ANY_LINE,
  N_PASSES,
} Pass;

static Pass
pass_of (const StdVbiLayout *layout, const StdVbiLine *line)
{
  if (line->line != 0 || layout->first_line[line->field != 0] == 0)
    return PASS_NUMBERED;
  return line->id & STD_VBI_TELETEXTS ? PASS_ANY_LINE : PASS_USUAL_LINE;
}

gsize
std_vbi_renderer_render (StdVbiRenderer *renderer, const StdVbiLine *lines,
    gsize n_lines, guint8 *samples)
{
  const StdVbiLayout *layout = &renderer->layout;
  gsize n_left_out = 0;

  blank (layout, samples);
  memset (renderer->taken, 0, std_vbi_layout_rows (layout) * sizeof (gboolean));

  for (Pass pass = 0; pass < N_PASSES; pass++) {
    for (gsize i = 0; i < n_lines; i++) {
      if (lines[i].id != 0 && pass_of (layout, &lines[i]) == pass)
        n_left_out += !render_line (renderer, &lines[i], samples);
    }
  }
  return n_left_out;
}
