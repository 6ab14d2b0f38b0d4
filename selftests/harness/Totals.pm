# SPDX-License-Identifier: GPL-2.0 OR MIT
# prove's usual report, after the output of each failed program and before a line of totals.
package Totals;

use strict;
use warnings;
use parent 'TAP::Formatter::File';

sub summary
{
	my ($self, $results, @rest) = @_;
	my ($passed, $failed, $skipped) = (0, 0, 0);

	for my $file ($results->descriptions) {
		my ($tap) = $results->parsers($file);

		$passed += $tap->passed - $tap->skipped;
		$skipped += $tap->skip_all ? 1 : $tap->skipped;
		next unless $tap->has_problems;
		$failed += $tap->failed || 1;
		print "\n$file:\n";
		system 'sed', 's/^/    /', $file;
	}
	$self->SUPER::summary($results, @rest);
	print "$passed passed, $failed failed, $skipped skipped\n";
}

1;
