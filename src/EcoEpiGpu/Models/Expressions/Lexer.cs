using System.Text.RegularExpressions;

namespace EcoEpiGpu.Models.Expressions;

internal enum TokenKind
{
    Number,
    Name,
    Symbol,
    End,
}

internal sealed record Token(TokenKind Kind, string Text, int Offset);

/// <summary>Cuts an expression into numbers, names and symbols.</summary>
internal static partial class Lexer
{
    private static readonly string[] Pairs = ["**", "<=", ">=", "==", "!="];
    private static readonly string[] Words = ["and", "or", "not"];

    public static bool IsName(string text) =>
        text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName) && !Words.Contains(text);

    public static List<Token> Split(string text)
    {
        var tokens = new List<Token>();
        for (int at = 0; at < text.Length;)
        {
            if (char.IsWhiteSpace(text[at]))
            {
                at++;
                continue;
            }
            tokens.Add(Next(text, at));
            at += tokens[^1].Text.Length;
        }
        tokens.Add(new Token(TokenKind.End, "", text.Length));
        return tokens;
    }

    private static Token Next(string text, int at)
    {
        if (NumberPattern().Match(text, at) is { Success: true } number)
            return new Token(TokenKind.Number, number.Value, at);
        if (!StartsName(text[at]))
            return new Token(TokenKind.Symbol, Array.Find(Pairs, pair => text.AsSpan(at).StartsWith(pair)) ?? text[at..(at + 1)], at);
        int end = at;
        while (end < text.Length && ContinuesName(text[end]))
            end++;
        return new Token(Words.Contains(text[at..end]) ? TokenKind.Symbol : TokenKind.Name, text[at..end], at);
    }

    private static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    private static bool ContinuesName(char c) => StartsName(c) || char.IsAsciiDigit(c) || c is >= '₀' and <= '₉';

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    private static partial Regex NumberPattern();
}
