% Saves the recording and network of write.py in the ways that Octave can.
[i, k, j] = ndgrid(1:5, 1:2, 1:3);
u = 100 * i + 10 * k + j;
x = u(:, :, 1);
d = 1 - x;
save -v6 regression-v6.mat d u
save -v7 regression-v7.mat d u
runs = {struct('level', {0, int32(d)}), 'text'};
save -v7 nested.mat runs
nodes = {'é', '屋根'};
save -v7 named-octave.mat d x nodes
A = diag([1 1 1], 1) + diag([1 1 1], -1);
S = sparse(A);
L = A > 0;
save -v7 chain-octave.mat A S L
save -ascii -double signal-ascii.txt d
csvwrite('signal-csvwrite.csv', d);
save own-text.mat d
nodes = char('Genève', 'Zürich');
save -v7 accents.mat d x nodes
F = sparse(true(5));
save -v7 sparse-logical.mat F
