package main

import (
	"fmt"
	"gonum.org/v1/plot/vg"
	"math"
	"math/big"
	"math/bits"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode"
)

type Celsius float32

const (
	_ = 1 << (10 * iota)
	KB
	MB
	huge = 1 << 100
)

func main() {
	i8, u8, i64, u64 := int8(127), uint8(3), int64(math.MinInt64), uint64(math.MaxUint64)
	i8++
	u8 -= 5
	minusOne := int64(-1)
	fmt.Println(i8, -i8, i8/int8(minusOne), u8, ^u8, u8<<1>>1, i64/minusOne, i64%minusOne, -i64, u64+1, u64/3, u64%10, u64>>63)
	for _, n := range []uint{0, 7, 8, 63, 64, 200} {
		fmt.Println(i8>>n, u8<<n, i64>>n, 1<<n, u64<<n, int32(-1)<<n, uint16(1)<<u8)
	}
	fmt.Println(-7/2, i8%3, KB, MB, huge>>98, float64(huge), 'a'+1, 5/2.0, 1/3)
	f := float32(0.1)
	sum := float32(0)
	for range 1000 {
		sum += f * f
	}
	odd := int64(1<<53 + 1<<29 + 1)
	fmt.Println(sum, float64(f), f == 0.1, float32(odd), float32(u64), float64(u64), Celsius(f)/3, uint64(float64(u64)/2), int(-sum), uint8(sum))
	zero := 0.0
	nan, negative := zero/zero, -zero
	fmt.Println(1/negative, min(zero, negative), max(negative, zero), min(1, nan), max(nan, 1), nan == nan, f/0, negative+0, min("b", "a"+"c"))
	fmt.Println(math.MaxFloat64, math.SmallestNonzeroFloat64, float32(math.SmallestNonzeroFloat32), math.Pi, math.Log10E, math.MaxInt, uint32(math.MaxUint32), unicode.MaxRune)
	z := complex64(complex(f, 3))
	w := cmplx.Exp(1i * math.Pi)
	fmt.Println(z*z/(z+1), -z, complex128(z), w, real(z), w/complex(zero, 0), z == z)
	d := 1500 * time.Millisecond
	d += d / 2
	fmt.Println(d, -d, d.Seconds(), d > time.Second, time.Duration(sum)*time.Hour, vg.Inch*2, bits.OnesCount(uint(u8)), os.O_RDONLY, filepath.Base("a/b"))
	text := "añb\xffλ"
	for i, r := range text {
		fmt.Print(i, r, string(r), " ")
	}
	runes, raw := []rune(text), append([]byte(text[:1]), "xy"...)
	copy(raw, "Q")
	fmt.Println(runes, string(runes[1:3]), raw, string(raw), text[1], len(text), text < "b", string(rune(-1)), strings.Map(unicode.ToUpper, text))
	factorial := big.NewInt(1)
	for k := range int64(25) {
		factorial.Mul(factorial, big.NewInt(k+1))
	}
	fmt.Println(factorial)
	counts := map[float64]int{nan: 1}
	counts[nan]++
	fmt.Println(len(counts), counts[nan])
}
