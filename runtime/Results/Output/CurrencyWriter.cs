using System.Text;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>Writes a small table with the case's currency for each $ in its headers and units.</summary>
internal sealed class CurrencyWriter(Stream stream, Encoding encoding, string currency) : StreamWriter(stream, encoding)
{
    public override void Write(string? value) => base.Write(MoneyText.In(currency, value ?? ""));
}
