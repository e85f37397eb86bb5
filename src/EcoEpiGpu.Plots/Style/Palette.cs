using SkiaSharp;

namespace EcoEpiGpu.Plots.Style;

/// <summary>The colours. An outcome's depends only on its regime and on which species are extinct, never on what else is drawn.</summary>
internal static class Palette
{
    /// <summary>
    /// A family of hues for each regime, with a shade for each set of extinct species in the order of <see cref="Rank"/>. The commonest
    /// come first, and stay apart under each kind of colour blindness.
    /// </summary>
    private static readonly Dictionary<Regime, SKColor[]> Shades = new()
    {
        [Regime.Extinction] = Parse("d9d9d9"),
        [Regime.Equilibrium] =
            Parse("1f5fa8 5aa7e0 72739a 92b7bf 62d4fd b4b4f0 6c9399 5380c7 cfe6fa 9083f4 2a8f9d 4b6fcf 7774e7 829cb3 5e628b"),
        [Regime.LimitCycle] =
            Parse("d9660b f5b041 fff35c 7d4609 cbbf96 ae866d ea8a51 b84a05 fdd955 896554 fdebc0 b79780 db980e b3a476 f0a585"),
        [Regime.Quasiperiodic] = Parse("9be8a0 1b7a45 6cc07a 3f9b6a c2e6b0 14512e 7fa86a"),
        [Regime.Chaos] = Parse("8e1045 e070a8 f7c4dd 720d5b c9367a a05d6f 844674"),
        [Regime.Heteroclinic] = Parse("6b6b1f 99994d cccc99 4d4d14 b5b56e 808060 52523a"),
        [Regime.Stationary] = Parse("0f766e 5fd0bd b8f0e4 0a4a47 35a394 8fb8ae 4f7f78"),
        [Regime.Unbounded] = Parse("999999"),
        [Regime.Undecided] = Parse("000000"),
    };

    /// <summary>Okabe and Ito's colours, less the yellow, which is too pale for a line.</summary>
    private static readonly SKColor[] Lines = Parse("0072b2 d55e00 009e73 cc79a7 e69f00 56b4e9 555555");

    public static SKColor Ink { get; } = new(0x22, 0x22, 0x22);

    /// <summary>For notes and guide lines.</summary>
    public static SKColor Faint { get; } = new(0x66, 0x66, 0x66);

    /// <summary>For a cell that has no value.</summary>
    public static SKColor Blank { get; } = new(0xd9, 0xd9, 0xd9);

    public static SKColor Undecided => Of(Regime.Undecided);

    /// <summary>Viridis, less its darkest tenth, which could pass for undecided.</summary>
    public static SKColor[] Sequential { get; } = Parse("482475 414487 355f8d 2a788e 21918c 22a884 44bf70 7ad151 bddf26 fde725");

    /// <summary>Blue below zero and red above.</summary>
    public static SKColor[] Diverging { get; } = Parse("1f5fa8 5aa7e0 c4e0f2 fffbe6 fbcfa0 e8803c a82a10");

    /// <summary>How many lines have colours of their own.</summary>
    public static int SeriesCount => Lines.Length;

    /// <summary>The colour of the k-th line, state or model.</summary>
    public static SKColor Series(int k) => Lines[k % Lines.Length];

    /// <summary>The regime's colour when no species is extinct.</summary>
    public static SKColor Of(Regime regime) => Shades[regime][0];

    public static SKColor Of(Outcome outcome, IReadOnlyList<string> species)
    {
        var shades = Shades[outcome.Regime];
        string[] extinct = outcome.Extinct.Split('+');
        double rank = shades.Length == 1 ? 0 : Rank([.. species.Reverse().Select(extinct.Contains)]);
        // With many species the shades run out, and come round again paler or darker.
        int round = (int)(Math.Floor(rank / shades.Length) % 5);
        return Mix(shades[(int)(rank % shades.Length)], round % 2 == 1 ? SKColors.White : Ink, 0.25 * ((round + 1) / 2));
    }

    /// <summary>The shade of a regime that differs most from the colours in use.</summary>
    public static SKColor Spare(Regime regime, IReadOnlyCollection<SKColor> used)
    {
        static int Distance(SKColor a, SKColor b) => Math.Abs(a.Red - b.Red) + Math.Abs(a.Green - b.Green) + Math.Abs(a.Blue - b.Blue);
        return Shades[regime].MaxBy(shade => used.Min(color => Distance(shade, color)));
    }

    /// <summary>The colour that far along a ramp, from 0 to 1.</summary>
    public static SKColor Along(SKColor[] ramp, double fraction)
    {
        double at = Math.Clamp(fraction, 0, 1) * (ramp.Length - 1);
        int k = Math.Min((int)at, ramp.Length - 2);
        return Mix(ramp[k], ramp[k + 1], at - k);
    }

    public static SKColor Mix(SKColor from, SKColor to, double share)
    {
        byte Between(byte a, byte b) => (byte)Math.Round(a + ((b - a) * share));
        return new SKColor(Between(from.Red, to.Red), Between(from.Green, to.Green), Between(from.Blue, to.Blue));
    }

    /// <summary>Ink or white, whichever can be read on the colour.</summary>
    public static SKColor On(SKColor ground) =>
        (0.299 * ground.Red) + (0.587 * ground.Green) + (0.114 * ground.Blue) > 135 ? Ink : SKColors.White;

    // The place of a subset among all subsets, smaller ones first: the combinatorial number system.
    private static double Rank(bool[] chosen)
    {
        int[] members = [.. Enumerable.Range(0, chosen.Length).Where(i => chosen[i])];
        return members.Select((member, k) => Choose(chosen.Length, k) + Choose(member, k + 1)).Sum();
    }

    private static double Choose(int n, int k) => MathNet.Numerics.Combinatorics.Combinations(n, k);

    private static SKColor[] Parse(string colors) => [.. colors.Split(' ').Select(SKColor.Parse)];
}
