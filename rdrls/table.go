package rdrls

// table is every algorithm that has a name on the command line. Commands,
// experiment files, help and the common tests all read it; Register adds to it.
var table = []Entry{
	{RLS{}, "diffusion RLS"},
	{RobustRLS{}, "robust diffusion RLS"},
	{Variant{Algorithm: RobustRLS{}, Rule: NoCooperation{}, Label: "r-drls-nocoop"}, "robust RLS with each node on its own"},
	{RobustRLS{Control: DNC{}}, "robust diffusion RLS with the paper's change detector"},
	{LMS{}, "diffusion LMS"},
	{SignErrorLMS{}, "diffusion sign-error LMS"},
	{RVWC{}, "diffusion LMS that leaves out nodes hit by an impulse (a reconstruction)"},
}
