using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;

namespace HydroDsl.Runtime.Contract;

/// <summary>
/// Checks what the JSON reader lets through in any stored record: a null in a list, a number of no use, or an enum's value without a name.
/// It goes by the records' properties, so it covers new ones as they are added.
/// </summary>
internal static class StoredValues
{
    /// <summary>Solvers take anything larger for infinite, and nothing that is written comes near it.</summary>
    public const double MaxMagnitude = 1e30;

    private static readonly ConcurrentDictionary<Type, PropertyInfo[]> Properties = [];

    /// <summary>Refuses a file's content unless it meets a condition.</summary>
    /// <param name="fault">What is wrong otherwise.</param>
    /// <exception cref="JsonException">It does not.</exception>
    public static void Require(bool condition, string fault)
    {
        if (!condition)
            throw new JsonException(fault);
    }

    /// <summary>The hours from a date to the end of the calendar; without a date, there is no end.</summary>
    public static double MaxHoursAfter(DateOnly? start) =>
        start is { } day ? (DateOnly.MaxValue.DayNumber - day.DayNumber) * 24.0 : double.PositiveInfinity;

    /// <summary>Checks a record and all that it holds.</summary>
    /// <param name="checkRecord">Is called for each record, after all that it holds has passed.</param>
    /// <exception cref="JsonException">Something is wrong.</exception>
    public static void Check(object root, Action<object> checkRecord) => Check(root, root.GetType().Name, checkRecord);

    private static void Check(object? value, string name, Action<object> checkRecord)
    {
        switch (value)
        {
            case null:
                throw Fault(name, "has a null in it");
            case double number:
                CheckNumbers([number], name);
                break;
            case double[] numbers:
                CheckNumbers(numbers, name);
                break;
            case Enum choice when !Enum.IsDefined(choice.GetType(), choice):
                throw Fault(name, "has an unknown value");
            case string or int[] or Enum:
                break;
            case IEnumerable items:
                foreach (object? item in (items as IDictionary)?.Values ?? items)
                    Check(item, name, checkRecord);
                break;
            case object when value.GetType().Assembly == typeof(StoredValues).Assembly:
                CheckProperties(value, checkRecord);
                checkRecord(value);
                break;
        }
    }

    /// <summary>The reader has refused a null in any property that may not have one.</summary>
    private static void CheckProperties(object record, Action<object> checkRecord)
    {
        foreach (PropertyInfo property in Properties.GetOrAdd(record.GetType(), StoredProperties))
        {
            if (property.GetValue(record) is { } value)
                Check(value, property.Name, checkRecord);
        }
    }

    private static PropertyInfo[] StoredProperties(Type type) => Array.FindAll(type.GetProperties(), property => property.CanWrite);

    private static void CheckNumbers(ReadOnlySpan<double> numbers, string name)
    {
        foreach (double number in numbers)
        {
            if (Math.Abs(number) > MaxMagnitude)
                throw Fault(name, "has a number that is too large");
        }
    }

    private static JsonException Fault(string name, string fault) => new($"'{JsonNamingPolicy.SnakeCaseLower.ConvertName(name)}' {fault}");
}
