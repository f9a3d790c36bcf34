% Checks that Octave reads from our .mat files what our CSV holds.
r = load('result.mat');
assert([r.iteration, r.msd_db], dlmread('result.csv', ',', 1, 0));
assert(r.algorithms, {'r-drls'; '=μ, "big"'});
assert(size(r.node_curves), [12 3 2]);
assert(mean(r.node_curves(:, :, 1), 2), r.msd(:, 1), 1e-12);
assert(jsondecode(r.experiment).iterations, 12);
f = load('fit.mat');
assert(f.nodes, {'=é'; '屋根🌡'});
assert(f.weights, dlmread('fit.csv', ',', 1, 9));
disp('agreed');
