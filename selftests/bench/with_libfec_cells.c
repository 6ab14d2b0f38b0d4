// SPDX-License-Identifier: GPL-2.0 OR MIT
/* libfec on the rows of an AAL1 stream. Sorting the cells into rows is not timed. */
#include <fec.h>
#include <string.h>

#include "bench.h"

#define REPAIR		(AAL1_CELLS - AAL1_DATA)
#define COUNT_PERIOD	8

struct block {
	uint8_t rows[AAL1_ROWS][AAL1_CELLS];
	int erasures[AAL1_CELLS];
	int n_erasures;
};

struct stream {
	void *rs;
	size_t count;
	struct block blocks[];
};

/* Fewer than eight cells in a row are lost, so the count tells each cell's place. */
static void sort_cells(struct stream *stream, const struct buffer *cells)
{
	const uint8_t *cell = cells->bytes, *end = cell + cells->len;

	for (size_t place = 0; place < stream->count * AAL1_CELLS; place++) {
		struct block *block = &stream->blocks[place / AAL1_CELLS];

		if (cell == end || (*cell >> 4) % COUNT_PERIOD != place % COUNT_PERIOD) {
			block->erasures[block->n_erasures++] = (int)(place % AAL1_CELLS);
			continue;
		}
		for (size_t row = 0; row < AAL1_ROWS; row++)
			block->rows[row][place % AAL1_CELLS] = cell[1 + row];
		cell += AAL1_CELL_BYTES;
	}
}

static int cells_run(struct workload *work, void *state)
{
	const struct stream *stream = state;
	uint8_t *out = work->out.bytes, word[AAL1_CELLS];
	int erasures[REPAIR];

	for (size_t i = 0; i < stream->count * AAL1_ROWS; i++, out += AAL1_DATA) {
		const struct block *block = &stream->blocks[i / AAL1_ROWS];

		/* libfec writes over both. */
		memcpy(word, block->rows[i % AAL1_ROWS], sizeof(word));
		memcpy(erasures, block->erasures, sizeof(erasures));
		if (block->n_erasures > REPAIR ||
		    decode_rs_char(stream->rs, word, erasures, block->n_erasures) < 0)
			return cli_fail(CLI_DAMAGED, "libfec cannot repair row %zu", i);
		memcpy(out, word, AAL1_DATA);
	}
	return CLI_OK;
}

void libfec_cells(struct runner *runner)
{
	const struct workload *work = runner->work;
	size_t count = work->data.len / AAL1_ROWS / AAL1_DATA;
	struct stream *stream = row_alloc(sizeof(*stream) + count * sizeof(struct block));

	runner->name = "libfec";
	runner->run = cells_run;
	runner->state = stream;
	stream->rs = row_keep(init_rs_char(8, 0x187, (int)rs_parameters(work).fcr, 1, REPAIR,
					   UINT8_MAX - AAL1_CELLS), free_rs_char);
	stream->count = count;
	sort_cells(stream, &work->in);
}
