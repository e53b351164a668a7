local function await(what, condition) assert(vim.wait(60000, condition, 20), 'no ' .. what) end
local function line() return vim.api.nvim_buf_get_lines(0, 2, 3, true)[1] end

local ok, failure = pcall(function()
  await('diagnostic', function() return #vim.diagnostic.get(0) == 1 end)
  local fault = vim.diagnostic.get(0)[1]
  assert(fault.code == 'HY2004' and fault.lnum == 2 and line():sub(fault.col + 1, fault.end_col) == '5', vim.inspect(fault))

  -- Type a space after the number, and take the first completion.
  vim.api.nvim_buf_set_text(0, 2, fault.end_col, 2, fault.end_col, { ' ' })
  vim.api.nvim_win_set_cursor(0, { 3, fault.end_col + 1 })
  local _, reply = next(vim.lsp.buf_request_sync(0, 'textDocument/completion', vim.lsp.util.make_position_params(0, 'utf-16'), 60000))
  vim.lsp.util.apply_text_edits({ reply.result.items[1].textEdit }, vim.api.nvim_get_current_buf(), 'utf-16')
  await('mending', function() return #vim.diagnostic.get(0) == 0 end)

  vim.api.nvim_win_set_cursor(0, { 3, (line():find('Grid')) })
  vim.lsp.buf.rename('Rede')
  await('renaming', function() return line():find('Rede') ~= nil end)
  vim.cmd('wall')
end)
io.stderr:write(tostring(failure))
vim.cmd(ok and 'qall!' or 'cquit')
