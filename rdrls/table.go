package rdrls

// table is every algorithm that has a name on the command line. Commands,
// experiment files, help and the common tests all read it; Register adds to it.
var table = []Entry{
	{RLS{}, "diffusion RLS"},
	{RobustRLS{}, "robust diffusion RLS"},
	{Variant{Algorithm: RobustRLS{}, Rule: NoCooperation{}, stem: "r-drls-nocoop"}, "robust RLS with each node on its own"},
	{RobustRLS{Control: DNC{}}, "robust diffusion RLS with the paper's change detector"},
	{RobustRLS{Control: Track{}}, "robust diffusion RLS with this project's change detector"},
	{DCDRobustRLS{}, "robust diffusion RLS solved by dichotomous coordinate descent"},
	{ExchangeRLS{}, "diffusion RLS that exchanges measurements too"},
	{CentralRLS{}, "RLS at one centre that hears every node"},
	{CG{}, "diffusion conjugate gradient"},
	{LMS{}, "diffusion LMS"},
	{SignErrorLMS{}, "diffusion sign-error LMS"},
	{RVWC{}, "diffusion LMS that leaves out nodes hit by an impulse (a reconstruction)"},
	{NLMS{}, "diffusion normalised LMS"},
	{LMP{}, "diffusion least mean p-th power"},
	{MCC{}, "diffusion LMS under the maximum correntropy criterion"},
	{Huber{}, "diffusion LMS with the error clipped"},
}
