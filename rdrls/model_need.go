package rdrls

import "github.com/rdrls/lab/rdrls/internal/random"

// Some built-in models can say which random stream they draw from, so that several nodes' streams run side by side.
// They are known by their exact types, since a user's type that embeds one has a Start of its own.

// needy is such a model, whose stream is an S.
type needy[S InputStream | NoiseStream] interface {
	start(node Node, need *random.Need) (S, error)
}

// telling is a model that sets need when it starts.
type telling[S InputStream | NoiseStream] struct {
	model needy[S]
	need  *random.Need
}

func (t telling[S]) Start(node Node) (S, error) { return t.model.start(node, t.need) }

func tellingInput(input Input, node Node, need *random.Need) Input {
	switch model := input.(type) {
	case PerNodeInput:
		if len(model) == node.Nodes {
			return tellingInput(model[node.Index], node, need)
		}
	case AR, White:
		return telling[InputStream]{model.(needy[InputStream]), need}
	}
	return input
}

func tellingNoise(noise Noise, node Node, need *random.Need) Noise {
	switch model := noise.(type) {
	case PerNodeNoise:
		if len(model) == node.Nodes {
			return tellingNoise(model[node.Index], node, need)
		}
	case Gaussian, BernoulliGaussian, AlphaStable:
		return telling[NoiseStream]{model.(needy[NoiseStream]), need}
	}
	return noise
}
