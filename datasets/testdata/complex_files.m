% Checks the matrices that complex_test.go saved, and saves one as Octave does.
z = [1+2i, -0.5i; 3, -4.25-1i; 0.125+6i, 7-8i];
assert(load('ours.mat').data, z);
assert(load('real.mat').data, [1 2 3; 4 5 0.1]);
parts = dlmread('ours.csv', ',', 1, 0);
assert(complex(parts(:, 1:2:end), parts(:, 2:2:end)), z);
fit = load('fit.mat');
assert(fit.weights, 2+1i);
assert(fit.errors, [2-1i; 0]);
disp('agreed');

save -v6 theirs-v6.mat z
save -v7 theirs-v7.mat z
csvwrite('theirs-octave.csv', z);
z = single(z);
save -v7 theirs-single.mat z
